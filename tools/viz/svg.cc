#include <array>

#include "tools/viz/assets.h"
#include "tools/viz/formats.h"
#include "tools/viz/picture.h"

namespace retex::viz {

void printSvg(tools::Console& console, const Network& network) {
  constexpr double kMargin = 20;
  constexpr Size kGap{32, 32};
  Symbols symbols;
  const Drawing picture = pictureOf(network, symbols);
  const bool legendBeside = picture.size.height > picture.size.width;
  const Drawing legend = underHeading("Legend", legendOf(symbols, legendBeside ? 0 : picture.size.width));
  const double width = legendBeside ? picture.size.width + 2 * kGap.width + legend.size.width : 0;
  console.print(svgElement(inRows(std::array{picture, legend}, width, kGap), kMargin, kPictureStyles));
}

}  // namespace retex::viz
