#include "builtins/standard.h"

#include "builtins/topics.h"

namespace retex::builtins {

rete::Functors standardFunctors(unsigned maxTermDepth) {
  rete::Functors functors;
  addArithmetic(functors);
  addComparisons(functors);
  addLists(functors);
  addPropositions(functors, maxTermDepth);
  addSkolems(functors);
  addSparql(functors);
  addText(functors);
  addTypeTests(functors);
  addFormulaLogic(functors);
  addFormulaNumbers(functors);
  addFormulaStrings(functors);
  return functors;
}

}  // namespace retex::builtins
