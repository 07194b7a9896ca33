#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "retex/engine.h"

namespace retex::tools {

/// The facts that `--output` and `--only` ask for. Throws `UsageError` for an empty name.
Selection selectionFlags();

/// Finds the names in `--only` that can select nothing: neither an IRI, nor a relation at any time in the run.
class OnlyCheck {
 public:
  explicit OnlyCheck(std::vector<std::string> names);

  /// Call it whenever rules were loaded.
  void noteDeclarations(const Engine& engine);
  void noteDeclarations(const Outline& outline);
  [[nodiscard]] std::vector<Diagnostic> warnings() const;

 private:
  std::vector<std::string> unknown_;
  std::vector<std::string> relations_;
};

}  // namespace retex::tools
