#include "experiments/report/escape.hpp"

#include <spdlog/fmt/fmt.h>

#include <array>
#include <boost/locale/utf.hpp>
#include <iterator>

namespace ntrai::report {
namespace {

using Utf8 = boost::locale::utf::utf_traits<char>;

constexpr char kNameOpens = '\x01';
constexpr char kNameCloses = '\x02';
constexpr char32_t kReplacement = 0xfffd;

std::u32string decode(std::string_view text) {
  std::u32string letters;
  for (const char *next = text.data(), *end = next + text.size(); next != end;) {
    const char* const first = next;
    const char32_t letter = Utf8::decode(next, end);
    const bool valid = letter != boost::locale::utf::illegal && letter != boost::locale::utf::incomplete;
    if (!valid) next = first + 1;
    letters += valid && letter != 0xfffe && letter != 0xffff ? letter : kReplacement;
  }
  return letters;
}

bool isControl(char32_t letter) { return letter < ' ' || (letter >= 0x7f && letter < 0xa0); }

/// `substitute` returns what stands for a letter, or nothing to keep it.
template <class Substitute>
std::string escape(std::u32string_view letters, Substitute substitute) {
  std::string escaped;
  for (const char32_t letter : letters) {
    const auto replacement = substitute(letter);
    if (replacement.empty()) {
      Utf8::encode(isControl(letter) ? U' ' : letter, std::back_inserter(escaped));
    } else {
      escaped += replacement;
    }
  }
  return escaped;
}

std::string plain(std::u32string_view letters) {
  return escape(letters, [](char32_t /*letter*/) { return std::string_view(); });
}

std::string latexBeyondAscii(char32_t letter) {
  static constexpr std::array<std::string_view, 25> kGreek{
      "\\alpha", "\\beta",   "\\gamma",   "\\delta", "\\epsilon", "\\zeta", "\\eta",  "\\theta", "\\iota",
      "\\kappa", "\\lambda", "\\mu",      "\\nu",    "\\xi",      "o",      "\\pi",   "\\rho",   "\\varsigma",
      "\\sigma", "\\tau",    "\\upsilon", "\\phi",   "\\chi",     "\\psi",  "\\omega"};
  // The Latin letters that the default font encoding, OT1, lacks.
  constexpr std::u32string_view kLacking = U"ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";
  if (letter >= U'À' && letter <= U'ž' && kLacking.find(letter) == std::u32string_view::npos) return "";
  if (letter >= U'α' && letter <= U'ω') return fmt::format("${}$", kGreek.at(letter - U'α'));
  if (letter == U'Δ') return "$\\Delta$";
  if (letter == U'†') return "$\\dagger$";
  if (letter == U'…') return "\\ldots{}";
  if (letter == U'–') return "--";
  return fmt::format("{{[U+{:04X}]}}", static_cast<unsigned>(letter));
}

std::string latexLetter(char32_t letter) {
  const auto among = [&](std::u32string_view letters) { return letters.find(letter) != std::u32string_view::npos; };
  if (among(U"#$%&")) return {'\\', static_cast<char>(letter)};
  // Braces stop ligatures such as --, and keep a [ or * that begins a table's row from joining the \\ before it.
  if (among(U"[]*")) return {'{', static_cast<char>(letter), '}'};
  if (among(U"-!?")) return {static_cast<char>(letter), '{', '}'};
  // Of the default fonts, only the typewriter has these as they are typed.
  if (among(U"\"<>\\^_{|}~")) return fmt::format("\\texttt{{\\char{}}}", static_cast<unsigned>(letter));
  if (letter == U'`') return "\\texttt{\\char18}";
  return letter < 0xa0 ? "" : latexBeyondAscii(letter);
}

std::string prose(std::string_view sentence, std::string (*text)(std::string_view), std::string_view opens,
                  std::string_view closes) {
  std::string set;
  while (true) {
    const std::size_t first = sentence.find(kNameOpens);
    const std::size_t last = sentence.find(kNameCloses, first);
    if (last == std::string_view::npos) return set + text(sentence);
    set += fmt::format("{}{}{}{}", text(sentence.substr(0, first)), opens,
                       text(sentence.substr(first + 1, last - first - 1)), closes);
    sentence.remove_prefix(last + 1);
  }
}

}  // namespace

std::string xmlText(std::string_view text) {
  return escape(decode(text), [](char32_t letter) -> std::string_view {
    if (letter == '&') return "&amp;";
    if (letter == '<') return "&lt;";
    if (letter == '>') return "&gt;";
    return letter == '"' ? "&quot;" : "";
  });
}

std::string latexText(std::string_view text) { return escape(decode(text), latexLetter); }

std::string plainText(std::string_view text) { return plain(decode(text)); }

std::string jsonString(std::string_view text) {
  const auto substitute = [](char32_t letter) -> std::string {
    if (letter == '"' || letter == '\\') return {'\\', static_cast<char>(letter)};
    return isControl(letter) || letter == '<' ? fmt::format("\\u{:04x}", static_cast<unsigned>(letter)) : "";
  };
  return '"' + escape(decode(text), substitute) + '"';
}

std::size_t textWidth(std::string_view text) {
  std::size_t width = 0;
  for (const char32_t letter : decode(text)) {
    const bool combining = (letter >= 0x300 && letter < 0x370) || letter == 0x2060;
    const bool wide = (letter >= 0x2e80 && letter < 0xd7a4) || letter >= 0x1f300;
    if (!combining) width += wide ? 2 : 1;
  }
  return width;
}

std::string shortened(std::string_view text, std::size_t most) {
  const std::u32string letters = decode(text);
  if (letters.size() <= most) return plain(letters);
  return plain(letters.substr(0, most / 2)) + "…" + plain(letters.substr(letters.size() - (most - 1) / 2));
}

std::string named(std::string_view name) { return kNameOpens + plainText(name) + kNameCloses; }
std::string htmlProse(std::string_view sentence) { return prose(sentence, xmlText, "<code>", "</code>"); }
std::string latexProse(std::string_view sentence) { return prose(sentence, latexText, "\\texttt{", "}"); }
std::string plainProse(std::string_view sentence) { return prose(sentence, plainText, "'", "'"); }

std::vector<std::string> plainWords(std::string_view sentence) {
  std::vector<std::string> words(1);
  bool inName = false;
  for (const char letter : sentence) {
    inName = letter == kNameOpens || (inName && letter != kNameCloses);
    if (letter == ' ' && !inName) {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  for (std::string& word : words) word = plainProse(word);
  return words;
}

}  // namespace ntrai::report
