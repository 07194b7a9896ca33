#pragma once

#include <map>
#include <memory>
#include <string>

#include "txn/outside/courier.h"

namespace retex::txn {

/// The C++ transitions of an engine. They answer at once, also for an `async` external.
class Transitions final : public Courier {
 public:
  void add(std::string name, std::shared_ptr<Transition> transition);
  void setDefault(std::shared_ptr<Transition> transition) { default_ = std::move(transition); }

  Reply apply(const Call& call, const Context& context) override;
  void undo(const Call& call, const Context& context) override;

 private:
  [[nodiscard]] Transition* find(const std::string& name) const;

  std::map<std::string, std::shared_ptr<Transition>> named_;
  std::shared_ptr<Transition> default_;
};

}  // namespace retex::txn
