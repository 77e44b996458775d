#include "experiments/peers/nl_exchange.hpp"

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "experiments/peers/printout.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

/// Poses another start, other bounds and fewer constraints in the text of writeNl(). The format is in Gay, "Writing .nl
/// files": ten lines of counts, and then segments, each of which begins with a letter that no other line does.
class NlEditor {
 public:
  /// `order` is that of the text, and `places` has each of the model's constraints' place in `posed`, or -1.
  NlEditor(const Structure& posed, const NlOrder& order, const std::vector<int>& places) : posed_(posed) {
    order_.variables = order.variables;
    for (const int i : order.constraints) {
      numbers_.push_back(places[i] < 0 ? -1 : static_cast<int>(order_.constraints.size()));
      if (places[i] >= 0) order_.constraints.push_back(places[i]);
    }
  }

  [[nodiscard]] const NlOrder& order() const { return order_; }

  std::string edit(std::string_view text) {
    constexpr int kHeaderLines = 10;
    for (int k = 0; k < kHeaderLines; ++k) addHeaderLine(k, takeLine(text));
    while (!text.empty()) {
      const std::string_view head = takeLine(text);
      std::string_view body = text;
      constexpr std::string_view kSegments = "CJOGVFSrbkxd";
      while (!text.empty() && kSegments.find(text.front()) == std::string_view::npos) takeLine(text);
      body.remove_suffix(text.size());
      addSegment(head, body);
    }
    return std::move(edited_);
  }

 private:
  static std::string_view takeLine(std::string_view& text) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    text.remove_prefix(line.size());
    return line;
  }

  void addHeaderLine(int number, std::string_view line) {
    constexpr int kSizes = 1;
    constexpr int kNonlinear = 2;
    constexpr int kNonzeros = 7;
    std::vector<std::string> words = wordsOf(std::string(line));
    if (number == kSizes) {
      int ranges = 0;
      int equations = 0;
      for (int i = 0; i < posed_.constraints(); ++i) {
        const double lower = posed_.constraintLower[i];
        const double upper = posed_.constraintUpper[i];
        if (lower > -kInfinity && upper < kInfinity) ++(lower == upper ? equations : ranges);
      }
      words.at(1) = std::to_string(posed_.constraints());
      words.at(3) = std::to_string(ranges);
      words.at(4) = std::to_string(equations);
    } else if (number == kNonlinear) {
      const auto end = numbers_.begin() + std::stoi(words.at(0));
      words[0] = std::to_string(std::count_if(numbers_.begin(), end, [](int each) { return each >= 0; }));
    } else if (number == kNonzeros) {
      words.at(0) = std::to_string(posed_.jacobian.size());
    }
    for (const std::string& word : words) edited_ += (edited_.empty() ? "" : " ") + word;
    edited_ += '\n';
  }

  void addSegment(std::string_view head, std::string_view body) {
    switch (head.front()) {
      case 'C':
      case 'J': {
        std::size_t digits = 0;
        const int number = numbers_.at(std::stoul(std::string(head.substr(1)), &digits));
        if (number >= 0)
          (edited_ += head.front() + std::to_string(number)).append(head.substr(1 + digits)).append(body);
        return;
      }
      case 'r':
        return addKeptRanges(body);
      case 'b':
        return addBounds();
      case 'k':
        return addColumnCounts();
      case 'x':
        return addStart('x', posed_.start, order_.variables);
      case 'd':
        return addStart('d', posed_.startMultipliers, order_.constraints);
      default:
        edited_.append(head).append(body);
    }
  }

  void addKeptRanges(std::string_view body) {
    if (posed_.constraints() > 0) edited_ += "r\n";
    for (const int number : numbers_) {
      const std::string_view line = takeLine(body);
      if (number >= 0) edited_ += line;
    }
  }

  void addBounds() {
    edited_ += "b\n";
    for (const int j : order_.variables) {
      const std::string lower = posed_.lower[j] > -kInfinity ? " " + formatNumber(posed_.lower[j]) : "";
      const std::string upper = posed_.upper[j] < kInfinity ? " " + formatNumber(posed_.upper[j]) : "";
      const bool fixed = posed_.lower[j] == posed_.upper[j];
      edited_ += fixed ? '4' : static_cast<char>('0' + (lower.empty() ? 1 : 0) + (upper.empty() ? 2 : 0));
      edited_.append(lower).append(fixed ? "" : upper) += '\n';
    }
  }

  void addColumnCounts() {
    std::vector<int> counts(posed_.variables());
    for (const Entry& entry : posed_.jacobian) ++counts[entry.column];
    edited_ += "k" + std::to_string(counts.size() - 1) + "\n";
    long sum = 0;
    for (std::size_t k = 0; k + 1 < counts.size(); ++k)
      edited_ += std::to_string(sum += counts[order_.variables[k]]) + "\n";
  }

  void addStart(char segment, const Vector& values, const std::vector<int>& order) {
    if (values.empty()) return;
    edited_ += segment + std::to_string(order.size()) + "\n";
    for (std::size_t k = 0; k < order.size(); ++k) {
      edited_ += std::to_string(k) + " " + formatNumber(values[order[k]]) + "\n";
    }
  }

  const Structure& posed_;
  NlOrder order_;             ///< of the edited text, into `posed`
  std::vector<int> numbers_;  ///< each constraint of the given text in the edited one, or -1
  std::string edited_;
};

}  // namespace

NlExchange::NlExchange(const CompiledProblem& model, const Structure& posed, const std::vector<int>* rows)
    : posed_(posed), order_(model.writeNl(stub() + ".nl")) {
  const bool fewer = posed.constraints() < model.structure().constraints();
  if (!fewer && posed.start == model.structure().start) return;
  std::vector<int> places(model.structure().constraints(), -1);
  for (int i = 0; i < posed.constraints(); ++i) places[rows != nullptr ? (*rows)[i] : i] = i;
  NlEditor editor(posed, order_, places);
  writeFile(stub() + ".nl", editor.edit(readFile(stub() + ".nl")));
  order_ = editor.order();
  if (fewer) std::filesystem::remove(stub() + ".row");
}

std::optional<Solution> NlExchange::run(const std::string& command, const std::vector<std::string>& words,
                                        double timeLimit, const PeerListener& listen, Result& result) const {
  std::vector<std::string> line{command, stub(), "-AMPL"};
  line.insert(line.end(), words.begin(), words.end());
  const ProgramEnd end = runProgram(line, timeLimit, listen);
  const std::string program = std::filesystem::path(command).filename();  // records hold no path of the machine
  result = {.status = Status::kCrashed, .seconds = end.seconds};
  result.iterations = result.evaluations = result.factorizations = result.gradients = result.hessians = kNotReported;
  if (end.timedOut) {
    result.status = Status::kTimeLimit;
    result.reason = program + " was stopped at the time limit";
    return std::nullopt;
  }
  try {
    Solution solution = inProblemOrder(readSol(stub() + ".sol", posed_), order_);
    result.x = std::move(solution.x);
    result.y = std::move(solution.y);
    return solution;
  } catch (const InputError&) {
    const std::string output = lastWords(end.output);
    result.reason = program + " " + describeEnd(end.status) + ", and left no readable .sol file" +
                    (output.empty() ? "" : "; it printed: " + output);
    return std::nullopt;
  }
}

std::vector<std::string> assignmentWords(const PeerOptions& options) {
  std::vector<std::string> words;
  for (const auto& [name, value] : options) words.push_back(name + "=" + value);
  return words;
}

}  // namespace ntrai
