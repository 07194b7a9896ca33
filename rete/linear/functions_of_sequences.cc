#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "rete/linear/functions_by_topic.h"
#include "rete/program/functor.h"

namespace retex::rete::linear {
namespace sequences {
namespace {

using Call = const FunctionCall&;

constexpr std::int64_t kMaxArrayItems = std::int64_t{1} << 26;

/// Orders the items of the first argument.
auto itemOrder(Call call) {
  return [&type = call.types[0].parts[0]](Word left, Word right) { return compare(left, right, type) < 0; };
}

/// Tests the items of the first argument.
auto equalTo(Call call, Word wanted) {
  const ValueType& type = call.types[0].parts[0];
  return [&type, wanted, flat = isFlat(type)](Word item) {
    return item == wanted || (!flat && compare(item, wanted, type) == 0);
  };
}

template <typename Predicate>
bool anyItem(Word list, Predicate holds) {
  while (list != 0 && !holds(headOf(list))) list = tailOf(list);
  return list != 0;
}

std::int64_t lengthOf(Word list) {
  std::int64_t length = 0;
  for (; list != 0; list = tailOf(list)) ++length;
  return length;
}

Word dropped(Word list, std::int64_t count) {
  for (; list != 0 && count > 0; --count) list = tailOf(list);
  return list;
}

Word taken(Heap& heap, Word list, std::int64_t count) {
  std::vector<Word> items;
  for (; list != 0 && count > 0; --count, list = tailOf(list)) items.push_back(headOf(list));
  return heap.list(items);
}

Word nonEmptyList(Call call, std::string_view function) {
  if (call.arguments[0] == 0) throw EvaluationError(fmt::format("{}: the list is empty", function));
  return call.arguments[0];
}

[[noreturn]] void failAtIndex(std::string_view function, std::int64_t index, std::int64_t length) {
  throw EvaluationError(fmt::format("{}: the index is {}, and the length only {}", function, index, length));
}

/// The second argument, which must not be negative.
std::int64_t indexOf(Call call, std::string_view function) {
  if (intAt(call, 1) < 0) throw EvaluationError(fmt::format("{}: the index {} is negative", function, intAt(call, 1)));
  return intAt(call, 1);
}

Word nth(Call call) {
  const Word rest = dropped(call.arguments[0], indexOf(call, "lnth"));
  if (rest == 0) failAtIndex("lnth", intAt(call, 1), lengthOf(call.arguments[0]));
  return headOf(rest);
}

Word last(Call call) {
  Word list = nonEmptyList(call, "llast");
  while (tailOf(list) != 0) list = tailOf(list);
  return headOf(list);
}

Word append(Call call) {
  if (call.arguments[1] == 0) return call.arguments[0];
  return call.heap.list(itemsOfList(call.arguments[0]), call.arguments[1]);
}

Word reversed(Call call) {
  Word result = 0;
  for (Word list = call.arguments[0]; list != 0; list = tailOf(list)) result = call.heap.cons(headOf(list), result);
  return result;
}

Word sorted(Call call) {
  std::vector<Word> items = itemsOfList(call.arguments[0]);
  std::ranges::sort(items, itemOrder(call));
  return call.heap.list(items);
}

Word slice(Call call) {
  const std::int64_t start = std::max<std::int64_t>(0, intAt(call, 1));
  return taken(call.heap, dropped(call.arguments[0], start), std::max(start, intAt(call, 2)) - start);
}

Word sharesItem(Call call) {
  return ofBool(anyItem(call.arguments[1], [&](Word item) { return anyItem(call.arguments[0], equalTo(call, item)); }));
}

Word occurrences(Call call) {
  return ofInt(std::ranges::count_if(itemsOfList(call.arguments[0]), equalTo(call, call.arguments[1])));
}

Word without(Call call) {
  std::vector<Word> items = itemsOfList(call.arguments[0]);
  return std::erase_if(items, equalTo(call, call.arguments[1])) == 0 ? call.arguments[0] : call.heap.list(items);
}

Word difference(Call call) {
  std::vector<Word> items = itemsOfList(call.arguments[0]);
  std::vector<Word> unwanted = itemsOfList(call.arguments[1]);
  std::ranges::sort(unwanted, itemOrder(call));
  std::erase_if(items, [&](Word item) { return std::ranges::binary_search(unwanted, item, itemOrder(call)); });
  return call.heap.list(items);
}

Word distinct(Call call) {
  std::set<Word, decltype(itemOrder(call))> seen(itemOrder(call));
  std::vector<Word> items;
  for (Word list = call.arguments[0]; list != 0; list = tailOf(list)) {
    if (seen.insert(headOf(list)).second) items.push_back(headOf(list));
  }
  return call.heap.list(items);
}

std::size_t arrayIndexOf(Call call, std::string_view function) {
  const std::int64_t length = std::ssize(itemsOf(call.arguments[0]));
  if (indexOf(call, function) >= length) failAtIndex(function, intAt(call, 1), length);
  return call.arguments[1];
}

std::vector<Word> copyOfArray(Call call) {
  const std::span<const Word> items = itemsOf(call.arguments[0]);
  return {items.begin(), items.end()};
}

Word filledArray(Call call) {
  if (intAt(call, 0) < 0 || intAt(call, 0) > kMaxArrayItems) {
    throw EvaluationError(fmt::format("array_init: the size {} is not from 0 to {}", intAt(call, 0), kMaxArrayItems));
  }
  return call.heap.tuple(std::vector<Word>(call.arguments[0], call.arguments[1]));
}

Word changedArray(Call call) {
  std::vector<Word> items = copyOfArray(call);
  items[arrayIndexOf(call, "array_set")] = call.arguments[2];
  return call.heap.tuple(items);
}

Word longerArray(Call call) {
  std::vector<Word> items = copyOfArray(call);
  items.push_back(call.arguments[1]);
  return call.heap.tuple(items);
}

Word arrayHas(Call call) {
  return ofBool(std::ranges::any_of(itemsOf(call.arguments[0]), equalTo(call, call.arguments[1])));
}

constexpr auto kFunctions = std::to_array<Function>({
    {"llength", "list T -> int", [](Call call) { return ofInt(lengthOf(call.arguments[0])); }},
    {"lhead", "list T -> T", [](Call call) { return headOf(nonEmptyList(call, "lhead")); }},
    {"ltail", "list T -> list T", [](Call call) { return tailOf(nonEmptyList(call, "ltail")); }},
    {"llast", "list T -> T", last},
    {"lnth", "list T, int -> T", nth},
    {"lappend", "list T, list T -> list T", append},
    {"lreverse", "list T -> list T", reversed},
    {"lsort", "list T -> list T", sorted},
    {"ltake", "list T, int -> list T", [](Call call) { return taken(call.heap, call.arguments[0], intAt(call, 1)); }},
    {"ldrop", "list T, int -> list T", [](Call call) { return dropped(call.arguments[0], intAt(call, 1)); }},
    {"lexists", "list T, T -> bool",
     [](Call call) { return ofBool(anyItem(call.arguments[0], equalTo(call, call.arguments[1]))); }},
    {"lexistss", "list T, list T -> bool", sharesItem},
    {"lcount", "list T, T -> int", occurrences},
    {"lremove", "list T, T -> list T", without},
    {"lremoveduplicates", "list T -> list T", distinct},
    {"intlistsub", "list T, int, int -> list T", slice},
    {"intlistdiff", "list T, list T -> list T", difference},
    {"array_init", "int, T -> array T", filledArray},
    {"array_size", "array T -> int", [](Call call) { return ofInt(std::ssize(itemsOf(call.arguments[0]))); }},
    {"array_get", "array T, int -> T",
     [](Call call) { return itemsOf(call.arguments[0])[arrayIndexOf(call, "array_get")]; }},
    {"array_set", "array T, int, T -> array T", changedArray},
    {"array_add", "array T, T -> array T", longerArray},
    {"array_exists", "array T, T -> bool", arrayHas},
    {"array_from_list", "list T -> array T", [](Call call) { return call.heap.tuple(itemsOfList(call.arguments[0])); }},
    {"array_to_list", "array T -> list T", [](Call call) { return call.heap.list(itemsOf(call.arguments[0])); }},
});

}  // namespace
}  // namespace sequences

std::span<const Function> sequenceFunctions() { return sequences::kFunctions; }

}  // namespace retex::rete::linear
