#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "builtins/standard.h"
#include "rete/terms/print.h"
#include "rete/terms/xsd.h"

namespace retex::builtins {

inline Value typed(const std::string& text, const std::string& xsdType) {
  return Value::literal(text, std::string(rete::xsd::kNamespace) + xsdType);
}

/// Calls a functor in a dictionary of its own. Gives its outputs with commas between them, `pass`, `fail`, or
/// `error: ` and the message.
inline std::string call(const std::string& name, const std::vector<Value>& inputs, std::size_t outputCount = 1) {
  static const rete::Functors functors = standardFunctors();
  const rete::Functor& functor = functors.at(name);
  const std::size_t arguments = inputs.size() + outputCount;
  EXPECT_GE(arguments, functor.minArguments);
  EXPECT_LE(arguments, functor.maxArguments);
  EXPECT_EQ(functor.inputs(arguments), inputs.size());

  rete::Terms terms;
  const rete::Term row = terms.intern(Value::compound("", inputs));
  std::vector<rete::Term> outputs(outputCount);
  try {
    if (!functor.call(terms, terms.arguments(row), outputs)) return "fail";
  } catch (const rete::EvaluationError& error) {
    return std::string("error: ") + error.what();
  }
  std::string printed;
  for (const rete::Term output : outputs) printed += (printed.empty() ? "" : ", ") + printTerm(terms, output);
  return outputs.empty() ? "pass" : printed;
}

inline bool passes(const std::string& name, const std::vector<Value>& inputs) {
  const std::string outcome = call(name, inputs, 0);
  EXPECT_THAT(outcome, testing::AnyOf("pass", "fail"));
  return outcome == "pass";
}

}  // namespace retex::builtins
