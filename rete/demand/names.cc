#include "rete/demand/names.h"

#include "rete/program/steps.h"

namespace retex::rete {

Step askedPattern(const Step& question) {
  const std::size_t start = question.name.find(' ') + 1;
  const std::size_t end = question.name.find(' ', start);
  Step asked = pattern(question.name.substr(end + 1), {}, question.place);
  auto given = question.arguments.begin();
  for (const char column : std::string_view(question.name).substr(start, end - start)) {
    asked.arguments.push_back(column == 'b' ? *given++ : Expr::named({}));
  }
  return asked;
}

}  // namespace retex::rete
