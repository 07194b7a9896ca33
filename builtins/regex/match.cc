#include "builtins/regex/match.h"

#include <fmt/format.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>

#include "builtins/regex/java_syntax.h"
#include "rete/program/functor.h"

namespace retex::builtins {
namespace {

constexpr std::uint32_t kMatchLimit = 10'000'000;
constexpr std::uint32_t kHeapLimitKiB = 64 * 1024;
constexpr std::size_t kCachedPatterns = 256;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

template <typename T>
Owned<T> own(T* made, void (*release)(T*)) {
  if (made == nullptr) throw std::bad_alloc();
  return {made, release};
}

PCRE2_SPTR unitsOf(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()); }

std::string describe(int error) {
  std::array<char, 256> message{};
  pcre2_get_error_message(error, reinterpret_cast<PCRE2_UCHAR*>(message.data()), message.size());
  return message.data();
}

/// Throws `std::invalid_argument` with the cause.
Owned<pcre2_code> compile(std::string_view javaPattern) {
  const std::string pattern = translateJavaPattern(javaPattern);
  const auto context = own(pcre2_compile_context_create(nullptr), pcre2_compile_context_free);
  pcre2_set_newline(context.get(), PCRE2_NEWLINE_ANY);
  constexpr std::uint32_t kOptions = PCRE2_UTF | PCRE2_ANCHORED | PCRE2_ENDANCHORED | PCRE2_NEVER_BACKSLASH_C;
  int error = 0;
  PCRE2_SIZE offset = 0;
  pcre2_code* code = pcre2_compile(unitsOf(pattern), pattern.size(), kOptions, &error, &offset, context.get());
  if (code == nullptr) throw std::invalid_argument(describe(error));
  return {code, pcre2_code_free};
}

class Matcher {
 public:
  Matcher() {
    pcre2_set_match_limit(limits_.get(), kMatchLimit);
    pcre2_set_heap_limit(limits_.get(), kHeapLimitKiB);
  }

  std::optional<std::vector<std::string_view>> match(std::string_view pattern, std::string_view text) {
    const pcre2_code* code = compiled(pattern);
    const auto data = own(pcre2_match_data_create_from_pattern(code, nullptr), pcre2_match_data_free);
    const int status = pcre2_match(code, unitsOf(text), text.size(), 0, 0, data.get(), limits_.get());
    if (status == PCRE2_ERROR_NOMATCH) return std::nullopt;
    if (status < 0) {
      throw rete::EvaluationError(fmt::format("the regular expression '{}' gave up on a text of {} bytes: {}", pattern,
                                              text.size(), describe(status)));
    }
    const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(data.get());
    std::vector<std::string_view> groups(pcre2_get_ovector_count(data.get()) - 1);
    for (std::size_t group = 1; group < static_cast<std::size_t>(status); ++group) {
      const PCRE2_SIZE start = bounds[2 * group];
      if (start != PCRE2_UNSET) groups[group - 1] = text.substr(start, bounds[2 * group + 1] - start);
    }
    return groups;
  }

 private:
  const pcre2_code* compiled(std::string_view pattern) {
    if (const auto found = cache_.find(pattern); found != cache_.end()) return found->second.get();
    if (cache_.size() >= kCachedPatterns) cache_.clear();
    try {
      return cache_.emplace(pattern, compile(pattern)).first->second.get();
    } catch (const std::invalid_argument& cause) {
      throw rete::EvaluationError(fmt::format("bad regular expression '{}': {}", pattern, cause.what()));
    }
  }

  Owned<pcre2_match_context> limits_ = own(pcre2_match_context_create(nullptr), pcre2_match_context_free);
  std::map<std::string, Owned<pcre2_code>, std::less<>> cache_;
};

}  // namespace

std::optional<std::vector<std::string_view>> matchWhole(std::string_view pattern, std::string_view text) {
  thread_local Matcher matcher;
  return matcher.match(pattern, text);
}

}  // namespace retex::builtins
