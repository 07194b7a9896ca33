#pragma once

#include "rete/program/program.h"

// Compiling takes time in the square of these sizes, whatever the language. Each function throws `Error`.
namespace retex::parser {

void checkColumnCount(const rete::Declaration& declaration);
void checkSize(const rete::Rule& rule);
void checkSize(const rete::Program& program);

}  // namespace retex::parser
