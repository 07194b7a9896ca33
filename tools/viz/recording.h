#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "tools/viz/network.h"

namespace retex::viz {

/// The commits that a page steps through. It keeps only so many of the first that the page stays small.
class Recording {
 public:
  struct Tokens {
    std::size_t node = 0;
    std::string count;  ///< In words.
    bool any = false;
    bool costly = false;
    std::vector<std::string> sample;

    bool operator==(const Tokens&) const = default;
  };

  struct Frame {
    std::string title;
    std::size_t network = 0;
    std::string refusal;               ///< Why the commit was refused. Empty if it was not.
    std::vector<Trace::Event> events;  ///< At the nodes of that network.
    bool cutShort = false;
    /// After the commit: of all nodes if the frame before has another network, else of those that changed.
    std::vector<Tokens> tokens;
  };

  /// `onlyRule` is as for `networkOf`.
  explicit Recording(std::string onlyRule) : onlyRule_(std::move(onlyRule)) {}

  void addCommit(const Commit& commit, const Trace& trace);
  /// A frame in which nothing happens.
  void addState(std::string title, const Outline& outline);
  /// No more commits should be added.
  [[nodiscard]] bool full() const;

  [[nodiscard]] const std::vector<Network>& networks() const { return networks_; }
  [[nodiscard]] const std::vector<Frame>& frames() const { return frames_; }

  /// For the top of the page: what is left out.
  void setNotice(std::string notice) { notice_ = std::move(notice); }
  [[nodiscard]] const std::string& notice() const { return notice_; }

 private:
  std::string onlyRule_;
  std::vector<Network> networks_;
  std::vector<Frame> frames_;
  std::vector<Tokens> lastTokens_;
  std::size_t bytes_ = 0;  ///< About what the frames and the networks take in the page.
  std::string notice_;
};

}  // namespace retex::viz
