#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <functional>
#include <map>
#include <set>

#include "txn/engine/questions.h"

namespace retex::txn {

/// Those who are told of commits. A commit pays for the watches whose answers it changes, and for the listeners that
/// want to hear of every commit, but for no others.
class Subscriptions {
 public:
  struct Subscription {
    Selection selection;
    std::optional<Questions::Standing> standing;
    Listener listener;
    bool everyCommit = true;  ///< Only a watch can do without.
  };

  Subscriptions(const World& world, const RuleBase& rules) : world_(world), rules_(rules) {}

  SubscriptionId add(Subscription subscription);
  [[nodiscard]] const Subscription* find(SubscriptionId id) const;
  void remove(SubscriptionId id);
  /// Of the open commit, in the order in which they subscribed. A listener's exception goes to `onError`.
  void tell(const Commit& report, const std::function<void()>& onError) const;

 private:
  using RowsByUse = boost::unordered_flat_map<std::uint32_t, std::vector<rete::RowId>>;

  [[nodiscard]] bool mayChangeAnyWatch() const;
  [[nodiscard]] RowsByUse changedAnswers() const;

  const World& world_;
  const RuleBase& rules_;
  std::map<SubscriptionId, Subscription> all_;
  std::set<SubscriptionId> ofEveryCommit_;
  boost::unordered_flat_map<std::uint32_t, std::set<SubscriptionId>> byUse_;
  SubscriptionId last_ = 0;
};

/// A delta that is worked out if the listener asks for it.
class CalledDelta final : public Delta {
 public:
  explicit CalledDelta(std::function<void(const ChangeVisitor&)> forEach) : forEach_(std::move(forEach)) {}
  void forEach(const ChangeVisitor& visit) const override { forEach_(visit); }

 private:
  std::function<void(const ChangeVisitor&)> forEach_;
};

}  // namespace retex::txn
