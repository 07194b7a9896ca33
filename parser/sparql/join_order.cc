#include "parser/sparql/join_order.h"

#include <algorithm>
#include <cstdint>

#include "rete/terms/vocabulary.h"

namespace retex::parser::sparql {
namespace {

/// From the narrowest.
enum class Breadth : std::uint8_t {
  Test,
  FirstValues,
  FromSubject,
  FromObject,
  FromConstantSubject,
  FromConstantObject,
  MoreValues,
  FromClass,
  Subquery,
  Scan,
  Everything,
};

class BreadthGuess {
 public:
  BreadthGuess(const rete::Terms& terms, const Flow& flow) : terms_(terms), flow_(flow) {}

  [[nodiscard]] Breadth of(const Element& element) const {
    if (element.kind == Element::Kind::Triple) return of(element.triple);
    if (element.kind == Element::Kind::Values) {
      if (knowsAny(element.values.variables)) return Breadth::Test;
      return flow_.scope.empty() ? Breadth::FirstValues : Breadth::MoreValues;
    }
    if (element.select) {
      return knowsAny(element.select->projection) ? Breadth::FromObject
                                                  : std::min(of(element.select->where), Breadth::Subquery);
    }
    Breadth widest = Breadth::Test;
    for (const Group& branch : element.groups) widest = std::max(widest, of(branch));
    return widest;
  }

 private:
  [[nodiscard]] bool knowsAny(const std::vector<std::string>& variables) const {
    return std::ranges::any_of(variables, [this](const std::string& name) { return flow_.find(name) != nullptr; });
  }

  /// By the best of the elements that it can start with.
  [[nodiscard]] Breadth of(const Group& group) const {
    if (group.elements.empty() || !group.elements[0].isJoined()) return Breadth::FirstValues;
    Breadth narrowest = Breadth::Everything;
    for (const Element& element : group.elements) {
      if (!element.isJoined()) break;
      narrowest = std::min(narrowest, of(element));
    }
    return narrowest;
  }

  [[nodiscard]] Breadth of(const Triple& triple) const {
    const Binding* subject = flow_.find(triple.subject.variable);
    const Binding* object = flow_.find(triple.object.variable);
    const bool hasSubject = subject != nullptr || triple.subject.constant;
    const bool hasObject = object != nullptr || triple.object.constant;
    if (hasSubject && hasObject) return Breadth::Test;
    if (hasSubject) return subject != nullptr && subject->certain ? Breadth::FromSubject : Breadth::FromConstantSubject;
    const Term predicate = triple.path.predicate.constant;
    if (!hasObject) return predicate ? Breadth::Scan : Breadth::Everything;
    if (predicate && terms_.text(predicate) == rete::kRdfType) return Breadth::FromClass;
    return object != nullptr && object->certain ? Breadth::FromObject : Breadth::FromConstantObject;
  }

  const rete::Terms& terms_;
  const Flow& flow_;
};

}  // namespace

const Element& takeNarrowest(const rete::Terms& terms, const Flow& flow, std::vector<const Element*>& waiting) {
  const BreadthGuess guess(terms, flow);
  const auto best = std::ranges::min_element(waiting, {}, [&](const Element* element) { return guess.of(*element); });
  const Element& element = **best;
  waiting.erase(best);
  return element;
}

}  // namespace retex::parser::sparql
