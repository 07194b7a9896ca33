#include <fmt/format.h>

#include <algorithm>

#include "tools/viz/assets.h"
#include "tools/viz/formats.h"
#include "tools/viz/page_data.h"
#include "tools/viz/picture.h"

namespace retex::viz {

void printHtml(tools::Console& console, const Recording& recording) {
  constexpr std::string_view kPlaceholder = "<!-- content -->";
  constexpr double kMargin = 24;
  const std::size_t at = kPageTemplate.find(kPlaceholder);
  console.print(kPageTemplate.substr(0, at));

  Symbols symbols;
  for (const Recording::Frame& frame : recording.frames()) {
    symbols.costly = symbols.costly || std::ranges::any_of(frame.tokens, &Recording::Tokens::costly);
  }
  for (const Network& network : recording.networks()) {
    console.print(fmt::format(R"(<template class="picture">{}</template>)",
                              svgElement(pictureOf(network, symbols), kMargin, "")));
  }
  console.print(fmt::format(R"(<template id="symbols">{}</template>)", svgElement(legendOf(symbols, 0), 3, "")));
  console.print(fmt::format(R"(<script id="data" type="application/json">{}</script>)", pageData(recording)));
  console.print(kPageTemplate.substr(at + kPlaceholder.size()));
}

}  // namespace retex::viz
