#include "builtins/standard.h"

#include "builtins/topics.h"

namespace retex::builtins {

rete::Functors standardFunctors() {
  rete::Functors functors;
  addArithmetic(functors);
  addComparisons(functors);
  addLists(functors);
  addSkolems(functors);
  addText(functors);
  addTypeTests(functors);
  addFormulaLogic(functors);
  addFormulaNumbers(functors);
  addFormulaStrings(functors);
  return functors;
}

}  // namespace retex::builtins
