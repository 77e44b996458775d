#include "framework/model/sol.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "framework/model/nl/scanner.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"

// The layout is that of write_sol in the AMPL Solver Library. The binary form is a sequence of Fortran records, each
// between two copies of its length.

namespace ntrai {
namespace {

constexpr std::string_view kBinaryMark = "binary";
constexpr std::string_view kOptionsMark = "Options";
constexpr std::string_view kSuffixMark = "\nSuffix\n";
constexpr int kRealOnVariables = 4;  ///< the kind of a suffix

/// What follows the word "Options". A bound tolerance is announced by a count that is two too high.
std::vector<int> optionBlock(const Solution& solution, const Structure& structure, const NlOptions& options) {
  std::vector<int> block{static_cast<int>(options.values.size()) + (options.hasBoundTolerance() ? 2 : 0)};
  block.insert(block.end(), options.values.begin(), options.values.end());
  block.insert(block.end(), {structure.constraints(), static_cast<int>(solution.y.size()), structure.variables(),
                             static_cast<int>(solution.x.size())});
  return block;
}

std::string asText(const VariableSuffix& suffix) {
  std::string text = "suffix " + std::to_string(kRealOnVariables) + ' ' + std::to_string(suffix.values.size()) + ' ' +
                     std::to_string(suffix.name.size() + 1) + " 0 0\n" + suffix.name + '\n';
  for (std::size_t j = 0; j < suffix.values.size(); ++j)
    text += std::to_string(j) + ' ' + formatNumber(suffix.values[j]) + '\n';
  return text;
}

std::string asText(const Solution& solution, const Structure& structure, const NlOptions& options) {
  std::string text;
  for (const char letter : solution.message.substr(0, solution.message.find_last_not_of('\n') + 1) + '\n') {
    if (letter == '\n' && (text.empty() || text.back() == '\n')) text += ' ';  // an empty line would end the message
    text += letter;
  }
  text += '\n';
  const auto add = [&](double number) { text += formatNumber(number) + '\n'; };
  if (!options.values.empty()) {
    text += std::string(kOptionsMark) + '\n';
    for (const int number : optionBlock(solution, structure, options)) add(number);
    if (options.hasBoundTolerance()) add(options.boundTolerance);
  }
  for (const double y : solution.y) add(y);
  for (const double x : solution.x) add(x);
  const std::string objective = "objno " + std::to_string(options.objective);
  if (!options.wantsSuffixes) return options.objective != 0 ? text + objective + '\n' : text;
  text += objective + ' ' + std::to_string(solution.code) + '\n';
  for (const VariableSuffix& suffix : solution.suffixes) text += asText(suffix);
  return text;
}

template <class Number>
std::string image(const std::vector<Number>& numbers) {
  std::string bytes;
  for (const Number number : numbers)
    bytes.append(std::bit_cast<std::array<char, sizeof number>>(number).data(), sizeof number);
  return bytes;
}

std::string record(std::string_view content) {
  const std::string length = image<std::int32_t>({static_cast<std::int32_t>(content.size())});
  return length + std::string(content) + length;
}

std::string asBinary(const VariableSuffix& suffix) {
  const auto count = static_cast<int>(suffix.values.size());
  std::string bytes = std::string(kSuffixMark) +
                      image<int>({kRealOnVariables, count, static_cast<int>(suffix.name.size()) + 1, 0}) + suffix.name +
                      '\0';
  for (int j = 0; j < count; ++j) bytes += image<int>({j}) + image<double>({suffix.values[j]});
  return record(bytes);
}

std::string asBinary(const Solution& solution, const Structure& structure, const NlOptions& options) {
  std::string bytes = record(kBinaryMark) + (solution.message.empty() ? "" : record(solution.message)) + record("");
  if (!options.values.empty()) {
    bytes += record(std::string(kOptionsMark) + image(optionBlock(solution, structure, options)) +
                    (options.hasBoundTolerance() ? image<double>({options.boundTolerance}) : ""));
  }
  bytes += record(image(solution.y)) + record(image(solution.x));
  if (!options.wantsSuffixes) return options.objective != 0 ? bytes + record(image<int>({options.objective})) : bytes;
  bytes += record(image<int>({options.objective, solution.code}));
  for (const VariableSuffix& suffix : solution.suffixes) bytes += asBinary(suffix);
  return bytes;
}

int readInteger(Scanner& in) {
  const int value = in.integer();
  in.endLine();
  return value;
}

void readNumbers(Scanner& in, Vector& numbers) {
  for (double& number : numbers) {
    number = in.real();
    in.endLine();
  }
}

/// Gives x and y the sizes that the file announces.
void readOptionBlock(Scanner& in, Solution& solution) {
  NlOptions options;
  options.values.clear();
  const int count = readInteger(in);
  while (std::ssize(options.values) + (options.hasBoundTolerance() ? 2 : 0) < count)
    options.values.push_back(readInteger(in));
  for (Vector* numbers : {&solution.y, &solution.x}) {
    const int size = readInteger(in);
    const int given = readInteger(in);
    if (size != std::ssize(*numbers) || (given != 0 && given != size))
      throw InputError("this is the answer to a problem of another size");
    numbers->resize(given);
  }
  Vector tolerance(options.hasBoundTolerance() ? 1 : 0);
  readNumbers(in, tolerance);
}

void readText(Scanner& in, Solution& solution) {
  // Some solvers leave the message empty, or put empty lines in it, so it runs up to "Options" where there is one.
  const bool hasOptions = Scanner(in).bytes(in.left()).find("\n" + std::string(kOptionsMark)) != std::string_view::npos;
  for (std::string_view line = in.restOfLine(); line != (hasOptions ? kOptionsMark : ""); line = in.restOfLine()) {
    if (!line.empty()) solution.message += (solution.message.empty() ? "" : "\n") + std::string(line);
  }
  if (hasOptions) readOptionBlock(in, solution);
  readNumbers(in, solution.y);
  readNumbers(in, solution.x);
  if (in.hasMore() && in.name() == "objno") {
    in.integer();
    if (in.hasItem()) solution.code = in.integer();
  }
}

void readBinary(Scanner& in, Solution& solution) {
  in.switchToBinary(std::endian::native);
  in.bytes(record(kBinaryMark).size());
  for (int length = in.count(); length > 0; length = in.count()) {
    solution.message += in.bytes(length);
    in.integer();
  }
  in.integer();
  if (Scanner(in).bytes(in.left()).substr(std::min(sizeof(std::int32_t), in.left())).starts_with(kOptionsMark)) {
    in.bytes(sizeof(std::int32_t) + kOptionsMark.size());
    readOptionBlock(in, solution);
    in.integer();
  }
  for (Vector* numbers : {&solution.y, &solution.x}) {
    const std::size_t given = in.count() / sizeof(double);
    if (given != 0 && given != numbers->size()) throw InputError("this is the answer to a problem of another size");
    numbers->resize(given);
    readNumbers(in, *numbers);
    in.integer();
  }
  if (in.hasMore() && in.integer() == 2 * sizeof(std::int32_t)) {
    in.integer();
    solution.code = in.integer();
  }
}

Vector unpermuted(const Vector& values, const std::vector<int>& order) {
  Vector result(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) result[order[k]] = values[k];
  return result;
}

}  // namespace

int solveResultCode(Status status) {
  switch (status) {
    case Status::kOptimal:
      return 0;
    case Status::kInfeasible:
      return 200;
    case Status::kUnbounded:
      return 300;
    case Status::kIterationLimit:
    case Status::kEvaluationLimit:
      return 400;
    case Status::kTimeLimit:
      return 401;
    case Status::kMemoryLimit:
      return 402;
    case Status::kStopped:
      return 403;
    case Status::kStalled:
      return 500;
    case Status::kEvaluationError:
      return 501;
    case Status::kInvalidModel:
      return 502;
    case Status::kRefused:
      return 503;
    case Status::kCrashed:
      break;
  }
  return 504;
}

// Zeros are listed too: Pyomo raises KeyError for a variable that a suffix leaves out.
std::vector<VariableSuffix> boundSuffixes(const Structure& structure, const Vector& z) {
  if (z.empty()) return {};
  Vector all = z;
  Vector lower(z.size());
  Vector upper(z.size());
  for (std::size_t j = 0; j < z.size(); ++j) {
    if (!std::isfinite(z[j])) all[j] = 0;  // clients cannot parse it
    const bool fromBelow = structure.maximize ? z[j] < 0 : z[j] > 0;
    if (std::isfinite(fromBelow ? structure.lower[j] : structure.upper[j])) (fromBelow ? lower : upper)[j] = all[j];
  }
  return {{"rc", all}, {"ipopt_zL_out", lower}, {"ipopt_zU_out", upper}};
}

void writeSol(const std::string& path, const Solution& solution, const Structure& structure, const NlOptions& options) {
  writeFile(path, options.binary ? asBinary(solution, structure, options) : asText(solution, structure, options));
}

Solution readSol(const std::string& path, const Structure& structure) {
  const std::string bytes = readFile(path);
  Scanner in(bytes);
  Solution solution{.x = Vector(structure.variables()), .y = Vector(structure.constraints())};
  try {
    (bytes.starts_with(record(kBinaryMark)) ? readBinary : readText)(in, solution);
  } catch (const InputError& error) {
    throw InputError(path + in.place() + ": " + error.what());
  }
  std::erase(solution.message, '\b');  // with which solvers rub out their banner
  return solution;
}

Solution inProblemOrder(Solution solution, const NlOrder& order) {
  solution.x = unpermuted(solution.x, order.variables);
  solution.y = unpermuted(solution.y, order.constraints);
  return solution;
}

}  // namespace ntrai
