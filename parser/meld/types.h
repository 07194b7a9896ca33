#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "rete/program/place.h"
#include "rete/program/value_type.h"

namespace retex::parser::meld {

using TypeKind = rete::ValueType::Kind;

/// A type, or a gap in one that inference has yet to fill.
struct Type {
  enum class Gap : std::uint8_t { None, Anything, Number, Sequence };

  Gap gap = Gap::None;
  TypeKind kind = TypeKind::Int;  ///< Of a gap: what it is if nothing fills it.
  std::vector<Type*> parts;
  std::string nodeType;  ///< The `page` of `node page.` A plain `node` fits every type of nodes.
  Type* filling = nullptr;
};

/// Owns types, and infers by unification. A function that takes a place throws `Error` there for a type of more than
/// `kMaxParts` parts, which bounds its time and its stack.
class Types {
 public:
  static constexpr std::size_t kMaxParts = 1000;

  Types();
  Types(const Types&) = delete;
  Types& operator=(const Types&) = delete;
  ~Types() = default;

  /// An int, a float, a bool, a string or a node.
  Type* scalar(TypeKind kind) { return &types_[static_cast<std::size_t>(kind)]; }
  Type* composite(TypeKind kind, std::vector<Type*> parts);
  Type* listOf(Type* item) { return composite(TypeKind::List, {item}); }
  Type* nodeType(std::string name);
  Type* gap(Type::Gap gap = Type::Gap::Anything);

  /// Fills gaps to make the two equal, or returns false.
  bool unify(Type* left, Type* right, const rete::Place& place);
  /// For a message.
  std::string describe(const Type* type, const rete::Place& place);
  /// Equal types give one pointer.
  std::shared_ptr<const rete::ValueType> resolve(const Type* type, const rete::Place& place);

  /// The types made so far must have no gaps. They outlive each `forgetInferred`, which frees the others.
  void keepDeclared() { declared_ = types_.size(); }
  void forgetInferred() { types_.resize(declared_); }

 private:
  class Walk;
  using Shape = std::pair<TypeKind, std::vector<const rete::ValueType*>>;

  const std::shared_ptr<const rete::ValueType>& resolve(const Type* type, Walk& walk);

  std::deque<Type> types_;
  std::size_t declared_ = 0;
  std::map<Shape, std::shared_ptr<const rete::ValueType>> resolved_;
};

}  // namespace retex::parser::meld
