#include "parser/meld/types.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/meld/syntax.h"

namespace retex::parser::meld {

/// One traversal, which counts the parts that it meets.
class Types::Walk {
 public:
  explicit Walk(const rete::Place& place) : place_(place) {}

  /// The type that fills a gap, or else the type itself.
  template <typename Pointer>
  Pointer enter(Pointer type) {
    if (++parts_ > kMaxParts) fail(place_, fmt::format("this type has more than {} parts", kMaxParts));
    return filled(type);
  }

  bool unify(Type* left, Type* right) {
    left = enter(left);
    right = filled(right);
    if (left == right) return true;
    if (right->gap == Type::Gap::Anything) return fill(right, left);
    if (left->gap != Type::Gap::None) return fill(left, right);
    if (right->gap != Type::Gap::None) return fill(right, left);
    if (!left->nodeType.empty() && !right->nodeType.empty()) return left->nodeType == right->nodeType;
    return left->kind == right->kind &&
           std::ranges::equal(left->parts, right->parts, [&](Type* one, Type* other) { return unify(one, other); });
  }

  std::string describe(const Type* type) {
    type = enter(type);
    if (type->gap == Type::Gap::Anything) return "_";
    if (type->gap == Type::Gap::Number) return "number";
    if (type->gap == Type::Gap::Sequence) return "list or string";
    if (!type->nodeType.empty()) return type->nodeType;
    if (type->parts.empty()) return rete::ValueType{type->kind}.toString();
    if (type->kind != TypeKind::Struct) {
      return (type->kind == TypeKind::List ? "list " : "array ") + describe(type->parts.front());
    }
    std::string fields;
    for (const Type* part : type->parts) fields.append(fields.empty() ? "" : ", ").append(describe(part));
    return fmt::format(":({})", fields);
  }

 private:
  template <typename Pointer>
  static Pointer filled(Pointer type) {
    while (type->filling != nullptr) type = type->filling;
    return type;
  }

  static bool admits(Type::Gap gap, const Type& type) {
    if (gap == Type::Gap::Anything) return true;
    if (type.gap != Type::Gap::None) return type.gap == gap;
    if (gap == Type::Gap::Number) return type.kind == TypeKind::Int || type.kind == TypeKind::Float;
    return type.kind == TypeKind::List || type.kind == TypeKind::String;
  }

  bool fill(Type* gap, Type* type) {
    if (!admits(gap->gap, *type) || Walk(place_).occurs(gap, type)) return false;
    gap->filling = type;
    return true;
  }

  bool occurs(const Type* gap, const Type* type) {
    type = enter(type);
    return type == gap || std::ranges::any_of(type->parts, [&](const Type* part) { return occurs(gap, part); });
  }

  const rete::Place& place_;
  std::size_t parts_ = 0;
};

Types::Types() {
  for (const TypeKind kind : {TypeKind::Int, TypeKind::Float, TypeKind::Bool, TypeKind::String, TypeKind::Node}) {
    types_.push_back({.kind = kind});
  }
  keepDeclared();
}

Type* Types::composite(TypeKind kind, std::vector<Type*> parts) {
  return &types_.emplace_back(Type{.kind = kind, .parts = std::move(parts)});
}

Type* Types::nodeType(std::string name) {
  return &types_.emplace_back(Type{.kind = TypeKind::Node, .nodeType = std::move(name)});
}

Type* Types::gap(Type::Gap gap) {
  return &types_.emplace_back(Type{gap, gap == Type::Gap::Sequence ? TypeKind::String : TypeKind::Int});
}

bool Types::unify(Type* left, Type* right, const rete::Place& place) { return Walk(place).unify(left, right); }

std::string Types::describe(const Type* type, const rete::Place& place) { return Walk(place).describe(type); }

std::shared_ptr<const rete::ValueType> Types::resolve(const Type* type, const rete::Place& place) {
  Walk walk(place);
  return resolve(type, walk);
}

const std::shared_ptr<const rete::ValueType>& Types::resolve(const Type* type, Walk& walk) {
  type = walk.enter(type);
  Shape shape{type->kind, {}};
  for (const Type* part : type->parts) shape.second.push_back(resolve(part, walk).get());
  std::shared_ptr<const rete::ValueType>& resolved = resolved_[shape];
  if (!resolved) {
    rete::ValueType made{type->kind};
    for (const rete::ValueType* part : shape.second) made.parts.push_back(*part);
    resolved = std::make_shared<const rete::ValueType>(std::move(made));
  }
  return resolved;
}

}  // namespace retex::parser::meld
