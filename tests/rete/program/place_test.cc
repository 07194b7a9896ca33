#include "rete/program/place.h"

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <vector>

namespace retex::rete {
namespace {

Place placeOf(const std::string& text, const std::string& word) {
  return {std::make_shared<Source>(Source{"a.rules", text}), text.find(word)};
}

TEST(Place, PointsAtACharacter) {
  EXPECT_EQ(placeOf("one\n\té here\nthree", "here").error("bad").toString(),
            "a.rules:2:4: error: bad\n\té here\n\t  ^");
  EXPECT_EQ(placeOf("one\ntwo", "\n").warning("odd").toString(), "a.rules:1:4: warning: odd\none\n   ^");
  EXPECT_EQ(Place().error("bad").toString(), "error: bad");
}

TEST(Diagnostic, EscapesControlsAndStrayBytes) {
  EXPECT_EQ(placeOf("\x1B\xFF here", "here").error("a\nb").toString(),
            "a.rules:1:4: error: a\\x0Ab\n\\x1B\\xFF here\n         ^");
}

TEST(Diagnostic, CutsALongLineAroundTheCaret) {
  const std::string padding(5000, '-');
  const std::string shown = "..." + padding.substr(0, 80) + "here" + padding.substr(0, 76) + "...";
  EXPECT_EQ(placeOf(padding + "here" + padding, "here").error("bad").toString(),
            "a.rules:1:5001: error: bad\n" + shown + "\n" + std::string(83, ' ') + "^");
}

TEST(Diagnostic, CutsTheMiddleOfALongMessageBetweenCharacters) {
  const std::string start(499, 'a');
  const std::string end(499, 'z');
  EXPECT_EQ(Place().error(start + "é" + end).toString(), "error: " + start + "é" + end);
  EXPECT_EQ(Place().error(start + "é" + std::string(5000, '-') + "ü" + end).toString(),
            "error: " + start + "...ü" + end);
}

TEST(Error, PrintsEveryDiagnostic) {
  const std::vector<Diagnostic> both{{.file = "a", .message = "one"}, {.file = "b", .line = 2, .message = "two"}};
  EXPECT_STREQ(Error(both).what(), "a: error: one\nb:2: error: two");
  EXPECT_EQ(Error(std::vector<Diagnostic>()).diagnostics().size(), 1U);
}

TEST(Suggestion, NamesOnlyWhatIsNear) {
  const std::vector<std::string> known{"greaterThan", "order", "ge", "addOne for 0"};
  EXPECT_EQ(suggestion("greaterThen", known), "; did you mean 'greaterThan'?");
  EXPECT_EQ(suggestion("ODRER", known), "; did you mean 'order'?");
  EXPECT_EQ(suggestion("invoice", known), "");
  EXPECT_EQ(suggestion("addOnefor0", known), "");
}

}  // namespace
}  // namespace retex::rete
