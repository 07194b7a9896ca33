#include "rete/linear/functions.h"

#include <algorithm>
#include <vector>

#include "rete/linear/functions_by_topic.h"

namespace retex::rete::linear {

std::span<const Function> allFunctions() {
  static const std::vector<Function> kSorted = [] {
    std::vector<Function> all;
    for (const std::span<const Function> topic : {numberFunctions(), stringFunctions(), sequenceFunctions()}) {
      all.insert(all.end(), topic.begin(), topic.end());
    }
    std::ranges::sort(all, {}, &Function::name);
    return all;
  }();
  return kSorted;
}

const Function* findFunction(std::string_view name) {
  const std::span<const Function> all = allFunctions();
  const auto found = std::ranges::lower_bound(all, name, {}, &Function::name);
  return found != all.end() && found->name == name ? &*found : nullptr;
}

}  // namespace retex::rete::linear
