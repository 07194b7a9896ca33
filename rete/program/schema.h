#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rete/program/place.h"
#include "rete/program/value_type.h"
#include "rete/terms/terms.h"

namespace retex::rete {

enum class ColumnType : std::uint8_t {
  Any,
  Int,
  Float,
  String,
  Bool,
  Iri,
  Name,   ///< Anything but a set. Text becomes a name of SNePSLOG.
  Names,  ///< Sets too.
};

std::string_view typeName(ColumnType type);
std::optional<ColumnType> typeNamed(std::string_view name);
/// The term as a column of this type holds it (`2` becomes `2.0` in a float column), or no term if it does not fit.
/// A string column also takes text with a language, and an IRI column a blank node.
Term conform(Terms& terms, Term term, ColumnType type);

struct Column {
  std::string name;
  ColumnType type = ColumnType::Any;
  bool output = false;  ///< Only in an external.

  friend bool operator==(const Column&, const Column&) = default;
};

/// An `@relation`, an `@external` or a `type`.
struct Declaration {
  std::string name;
  std::vector<Column> columns;
  bool external = false;
  bool async = false;
  Place place;
  /// Its facts are items: the last column is a value, and the others are its key. They print as `name(key) = value.`
  bool valued = false;
  /// A predicate of SNePSLOG, or its negation. Its name is found in any letter case.
  bool logical = false;

  // Of a `type` of Linear Meld:
  enum class Use : std::uint8_t { Plain, Persistent, Linear };
  Use use = Use::Plain;
  std::vector<ValueType> types;  ///< By column. The first is a node.

  /// An item as weighted rules declare it, with columns `c1`, `c2`... and `value` of any type.
  static Declaration ofItem(std::string name, std::size_t keys, Place place = {});
  /// Whether it is as `ofItem` makes it.
  [[nodiscard]] bool isBareItem() const;

  /// `order(id: int, item)`, with every column.
  [[nodiscard]] std::string signature() const;
  /// What follows `@relation`: the signature, or `edge(from, to) = weight` for an item.
  [[nodiscard]] std::string written() const;
  /// The message for an item that is given this many arguments before its `=`.
  [[nodiscard]] std::string keyMisfit(std::size_t given) const;
};

/// A fact line in the form that its declaration gives it. That may be null.
void appendFact(std::string& out, const Terms& terms, const Declaration* declaration, std::string_view relation,
                Tuple arguments);

/// Why a fact does not fit its declaration.
struct Misfit {
  std::string message;
  std::optional<std::size_t> argument;  ///< The one at fault. None: the name or the number of arguments.
};

/// The declarations of all loaded files, by name.
class Schema {
 public:
  using Map = std::map<std::string, Declaration, std::less<>>;

  Schema() = default;
  Schema(const Schema& other);
  Schema(Schema&&) = default;
  Schema& operator=(const Schema& other) { return *this = Schema(other); }
  Schema& operator=(Schema&&) = default;
  ~Schema() = default;

  /// Throws `Error` if the name is already declared in another way.
  void declare(const Declaration& declaration);
  [[nodiscard]] const Declaration* find(std::string_view name) const;
  [[nodiscard]] bool hasPredicates() const { return !logicalNames_.empty(); }
  [[nodiscard]] const Map& declarations() const { return declarations_; }

  /// Checks a relation's fact and conforms its arguments to their columns. No term fits any column.
  [[nodiscard]] std::optional<Misfit> conformFact(Terms& terms, std::string_view name, std::span<Term> arguments) const;
  /// The same for a call of an external, which is named by its inputs.
  [[nodiscard]] std::optional<Misfit> conformCall(Terms& terms, std::string_view name, std::span<Term> inputs) const;

 private:
  Map declarations_;
  boost::unordered_flat_map<std::string_view, const Declaration*> byName_;  ///< Points into `declarations_`.
  std::map<std::string, std::string, std::less<>> logicalNames_;            ///< By their folded forms.
};

}  // namespace retex::rete
