#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "retex/columns.h"
#include "retex/value.h"
#include "tools/common/console.h"

namespace retex::tools {

enum class AnswerFormat : std::uint8_t { Json, Csv };

/// Prints the answers of any goal in a result format of SPARQL 1.1. Facts of SNePSLOG get a last column, `truth`.
/// It prints nothing before the first call, so a goal that fails leaves no half of a document.
class AnswerPrinter {
 public:
  AnswerPrinter(Console& console, AnswerFormat format, Columns columns);

  /// `answer` has an argument for each column. Only the `~` of its relation counts.
  void print(const Fact& answer);
  /// Call it once, after the last answer.
  void finish();

 private:
  void printHead();
  void printCsvRow(const std::vector<Value>& cells);

  Console& console_;
  AnswerFormat format_;
  Columns columns_;
  bool started_ = false;
};

}  // namespace retex::tools
