#include "framework/linalg/complement.hpp"

#include <algorithm>
#include <vector>

#include "framework/linalg/front_tiles.hpp"

namespace ntrai {
namespace {

/// Two columns at a time, which share the look-ups and halve the loops' ends.
void addByEntries(const DenseFront& front, const double* source, const int* positions, int size) {
  int j = 0;
  for (; j + 1 < size; j += 2) {
    double* const first = front.column(positions[j]);
    double* const second = front.column(positions[j + 1]);
    const int length = size - j - 1;
    first[positions[j]] += *source++;
    for (int i = j + 1; i < size; ++i, ++source) {
      first[positions[i]] += source[0];
      second[positions[i]] += source[length];
    }
    source += length;
  }
  if (j < size) front.column(positions[j])[positions[j]] += *source;
}

/// For rows that fall into runs of neighbouring positions, which have these ends.
void addByRuns(const DenseFront& front, const double* source, std::span<const int> positions,
               const std::vector<int>& ends) {
  const int size = static_cast<int>(positions.size());
  tiles::shareColumns(front, size, [&](const tiles::Share& share) NTRAI_INLINED {
    auto own = ends.begin();
    for (int j = 0; j < size; ++j) {
      if (*own == j) ++own;
      if (!share.has(positions[j])) continue;
      const double* const column = source + (complementEntries(size) - complementEntries(size - j)) - j;
      int i = j;
      for (auto end = own; end != ends.end(); ++end) {
        double* target = front.column(positions[j]) + positions[i];
        for (; i + tiles::kLanes <= *end; i += tiles::kLanes, target += tiles::kLanes)
          *tiles::lanes(target) += *tiles::lanes(column + i);
        for (; i < *end; ++i) *target++ += column[i];
      }
    }
  });
}

}  // namespace

void copyComplement(const DenseFront& front, int first, double* target) {
  tiles::shareColumns(front, front.size - first, [&](const tiles::Share& share) NTRAI_INLINED {
    double* next = target;
    for (int j = first; j < front.size; next += front.size - j++) {
      if (share.has(j)) std::copy(front.column(j) + j, front.column(j) + front.size, next);
    }
  });
}

void addComplement(const DenseFront& front, const double* source, std::span<const int> positions) {
  constexpr std::size_t kLeastMeanRun = 8;
  const int size = static_cast<int>(positions.size());
  if (size >= tiles::kLeastLargeFront) {
    std::vector<int> ends;
    for (int i = 1; i <= size; ++i) {
      if (i == size || positions[i] != positions[i - 1] + 1) ends.push_back(i);
    }
    if (kLeastMeanRun * ends.size() <= positions.size()) return addByRuns(front, source, positions, ends);
  }
  addByEntries(front, source, positions.data(), size);
}

}  // namespace ntrai
