#include "builtins/regex/match.h"

#include <fmt/format.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#include "builtins/regex/java_syntax.h"
#include "rete/base/owned.h"
#include "rete/program/functor.h"

namespace retex::builtins {
namespace {

constexpr std::uint32_t kMatchLimit = 10'000'000;
constexpr std::uint32_t kHeapLimitKiB = 64 * 1024;
/// PCRE2's limit holds for each starting point, so a search has one of its own.
constexpr std::size_t kSearchSteps = 50'000'000;
constexpr std::size_t kSearchStepsPerByte = 100;
/// Counting steps is slow, so a text up to this size is first tried with a share of the limit for each starting point.
constexpr std::size_t kShortText = 1024;
constexpr std::size_t kCachedPatterns = 256;

using rete::own;
using rete::Owned;

PCRE2_SPTR unitsOf(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()); }

std::string describe(int error) {
  std::array<char, 256> message{};
  pcre2_get_error_message(error, reinterpret_cast<PCRE2_UCHAR*>(message.data()), message.size());
  return message.data();
}

/// Throws `std::invalid_argument` with the cause.
Owned<pcre2_code> compile(std::string_view javaPattern, std::uint32_t options) {
  const bool literal = (options & PCRE2_LITERAL) != 0;
  const std::string pattern = literal ? std::string(javaPattern) : translateJavaPattern(javaPattern);
  const auto context = own(pcre2_compile_context_create(nullptr), pcre2_compile_context_free);
  pcre2_set_newline(context.get(), PCRE2_NEWLINE_ANY);
  options |= PCRE2_UTF | (literal ? 0 : PCRE2_NEVER_BACKSLASH_C);
  int error = 0;
  PCRE2_SIZE offset = 0;
  pcre2_code* code = pcre2_compile(unitsOf(pattern), pattern.size(), options, &error, &offset, context.get());
  if (code == nullptr) throw std::invalid_argument(describe(error));
  return {code, pcre2_code_free};
}

/// Counts the steps of a search, for a pattern that was compiled with `PCRE2_AUTO_CALLOUT`.
struct SearchMeter {
  static int onStep(pcre2_callout_block* block, void* handle) {
    constexpr std::size_t kSkippedBytesPerStep = 16;
    SearchMeter& meter = *static_cast<SearchMeter*>(handle);
    const std::size_t from = std::exchange(meter.position, block->current_position);
    meter.steps += 1 + (meter.position - std::min(from, meter.position)) / kSkippedBytesPerStep;
    return meter.steps > kSearchSteps + kSearchStepsPerByte * block->subject_length ? PCRE2_ERROR_MATCHLIMIT : 0;
  }

  std::size_t steps = 0;
  std::size_t position = 0;
};

class Matcher {
 public:
  Matcher() {
    pcre2_set_heap_limit(limits_.get(), kHeapLimitKiB);
    pcre2_set_callout(limits_.get(), SearchMeter::onStep, &meter_);
  }

  /// The first match at or after the byte `from`, and then its groups. A search past 0 must follow one at 0, and
  /// shares its limit.
  std::optional<std::vector<std::string_view>> match(std::string_view pattern, std::uint32_t options,
                                                     std::string_view text, std::size_t from = 0) {
    const auto data =
        own(pcre2_match_data_create_from_pattern(compiled(pattern, options), nullptr), pcre2_match_data_free);
    const auto attempt = [&](std::uint32_t moreOptions, std::uint32_t limit) {
      pcre2_set_match_limit(limits_.get(), limit);
      return pcre2_match(compiled(pattern, options | moreOptions), unitsOf(text), text.size(), from,
                         from == 0 ? 0 : PCRE2_NO_UTF_CHECK, data.get(), limits_.get());
    };
    if (from == 0) meter_ = {};
    int status = PCRE2_ERROR_MATCHLIMIT;
    if ((options & (PCRE2_ANCHORED | PCRE2_LITERAL)) != 0) {
      status = attempt(0, kMatchLimit);
    } else {
      if (text.size() <= kShortText && meter_.steps == 0) status = attempt(0, kMatchLimit / kShortText);
      if (status == PCRE2_ERROR_MATCHLIMIT) status = attempt(PCRE2_AUTO_CALLOUT, kMatchLimit);
    }
    if (status == PCRE2_ERROR_NOMATCH) return std::nullopt;
    if (status < 0) {
      throw rete::EvaluationError(fmt::format("the regular expression '{}' gave up on a text of {} bytes: {}", pattern,
                                              text.size(), describe(status)));
    }
    const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(data.get());
    std::vector<std::string_view> groups(pcre2_get_ovector_count(data.get()));
    for (std::size_t group = 0; group < static_cast<std::size_t>(status); ++group) {
      const PCRE2_SIZE start = bounds[2 * group];
      if (start != PCRE2_UNSET) groups[group] = text.substr(start, bounds[2 * group + 1] - start);
    }
    return groups;
  }

 private:
  const pcre2_code* compiled(std::string_view pattern, std::uint32_t options) {
    auto& cache = caches_[options];
    if (const auto found = cache.find(pattern); found != cache.end()) return found->second.get();
    if (cache.size() >= kCachedPatterns) cache.clear();
    try {
      return cache.emplace(pattern, compile(pattern, options)).first->second.get();
    } catch (const std::invalid_argument& cause) {
      throw rete::EvaluationError(fmt::format("bad regular expression '{}': {}", pattern, cause.what()));
    }
  }

  SearchMeter meter_;
  Owned<pcre2_match_context> limits_ = own(pcre2_match_context_create(nullptr), pcre2_match_context_free);
  std::map<std::uint32_t, std::map<std::string, Owned<pcre2_code>, std::less<>>> caches_;  ///< By options.
};

Matcher& threadsMatcher() {
  thread_local Matcher matcher;
  return matcher;
}

std::uint32_t optionsOf(std::string_view flags) {
  constexpr std::string_view kLetters = "ismxq";
  constexpr std::array kOptions{PCRE2_CASELESS, PCRE2_DOTALL, PCRE2_MULTILINE, PCRE2_EXTENDED, PCRE2_LITERAL};
  std::uint32_t options = PCRE2_UCP | PCRE2_DOLLAR_ENDONLY;
  for (const char flag : flags) {
    const std::size_t at = kLetters.find(flag);
    if (at == std::string_view::npos) {
      throw rete::EvaluationError(
          fmt::format("bad flags '{}' of a regular expression; it takes i, s, m, x and q", flags));
    }
    options |= kOptions.at(at);
  }
  return (options & PCRE2_LITERAL) != 0 ? options & (PCRE2_LITERAL | PCRE2_CASELESS) : options;
}

/// Stops once `out` is past `longest` bytes.
void appendReplacement(std::string& out, std::string_view replacement, const std::vector<std::string_view>& groups,
                       std::size_t longest) {
  const auto isDigitAt = [&](std::size_t at) {
    return at < replacement.size() && replacement[at] >= '0' && replacement[at] <= '9';
  };
  for (std::size_t at = 0; at < replacement.size() && out.size() <= longest; ++at) {
    const std::string_view next = replacement.substr(at, 2);
    if (next == "\\\\" || next == "\\$") {
      out += replacement[++at];
    } else if (next[0] == '$' && isDigitAt(at + 1)) {
      std::size_t group = replacement[++at] - '0';
      while (isDigitAt(at + 1) && group * 10 + (replacement[at + 1] - '0') < groups.size()) {
        group = group * 10 + (replacement[++at] - '0');
      }
      if (group < groups.size()) out += groups[group];
    } else if (next[0] == '$' || next[0] == '\\') {
      throw rete::EvaluationError(fmt::format("bad replacement '{}'", replacement));
    } else {
      out += next[0];
    }
  }
}

}  // namespace

std::optional<std::vector<std::string_view>> matchWhole(std::string_view pattern, std::string_view text) {
  auto groups = threadsMatcher().match(pattern, PCRE2_ANCHORED | PCRE2_ENDANCHORED, text);
  if (groups) groups->erase(groups->begin());
  return groups;
}

bool matchAnywhere(std::string_view pattern, std::string_view flags, std::string_view text) {
  return threadsMatcher().match(pattern, optionsOf(flags), text).has_value();
}

std::string replaceAll(std::string_view pattern, std::string_view flags, std::string_view text,
                       std::string_view replacement, std::size_t longest) {
  const std::uint32_t options = optionsOf(flags);
  const auto failEmpty = [&] {
    throw rete::EvaluationError(fmt::format("the regular expression '{}' matches an empty text", pattern));
  };
  if (threadsMatcher().match(pattern, options, {})) failEmpty();
  std::string out;
  std::size_t done = 0;
  while (const auto groups = threadsMatcher().match(pattern, options, text, done)) {
    const std::string_view whole = groups->front();
    if (whole.empty()) failEmpty();
    const auto start = static_cast<std::size_t>(whole.data() - text.data());
    out += text.substr(done, start - done);
    if ((options & PCRE2_LITERAL) != 0) {
      out += replacement;
    } else {
      appendReplacement(out, replacement, *groups, longest);
    }
    if (out.size() > longest) throw rete::EvaluationError("the text with its replacements is too long");
    done = start + whole.size();
  }
  return out.append(text.substr(done));
}

}  // namespace retex::builtins
