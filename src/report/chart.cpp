#include "report/chart.hpp"

#include <algorithm>

#include "core/embedded.hpp"
#include "core/text.hpp"
#include "text/fill.hpp"
#include "text/markup.hpp"

namespace posctl::report {
namespace {

constexpr double kLetter = 6.9;  // px; a generous mean, since the viewer picks the font
constexpr double kRow = 17;

double text_width(const std::string& text) { return kLetter * count(text); }

/// Lays a chart out from the top down.
class Drawing {
 public:
  explicit Drawing(const Chart& chart)
      : chart_(chart),
        width_(chart.half_width ? 400 : 800),
        right_(width_ - 18),
        y_ticks_(ticks(chart.y, std::max(6, chart.height / 24))) {
    for (const Tick& tick : y_ticks_) left_ = std::max(left_, text_width(tick.text) + 34);
    text("title", left_, 18, chart.title);
    legend();
    for (const Lane& lane : chart.lanes) draw(lane);
    top_ += 9;
    bottom_ = top_ + chart.height;
    for (const Band& band : chart.bands) bar("band " + band.style, band.x, top_, chart.height);
    axes();
    body_ += fmt::format(
        R"(<svg x="{0:.1f}" y="{1}" width="{2:.1f}" height="{3}" viewBox="{0:.1f} {1} {2:.1f} {3}">)",
        left_, top_, right_ - left_, chart.height);
    for (const Series& series : chart.series) draw(series);
    body_ += "</svg>\n";
    rules();
    if (!chart.footnote.empty()) text("faint", left_, bottom_ + 54, chart.footnote);
  }

  std::string svg(const char* layout) const {
    return fill(embedded_file(layout),
                {{"width", figure(width_)},
                 {"height", figure(bottom_ + (chart_.footnote.empty() ? 44 : 64))},
                 {"title", markup_text(chart_.title)},
                 {"style", std::string(embedded_file("report/templates/chart.css")) +
                               std::string(embedded_file("report/templates/dark.css"))},
                 {"body", body_}});
  }

 private:
  double px(double x) const { return std::lerp(left_, right_, reach(chart_.x.share(x))); }
  double py(double y) const { return std::lerp(bottom_, top_, reach(chart_.y.share(y))); }
  static double reach(double share) { return std::clamp(share, -100.0, 100.0); }

  void text(const std::string& style, double x, double y, const std::string& words) {
    body_ += fmt::format("<text class=\"{}\" x=\"{:.1f}\" y=\"{:.1f}\">{}</text>\n", style, x, y,
                         markup_text(words));
  }

  void path(const std::string& style, const std::string& moves) {
    if (!moves.empty()) body_ += fmt::format("<path class=\"{}\" d=\"{}\"/>\n", style, moves);
  }

  void box(const std::string& style, double x, double y, double width, double height) {
    path(style, fmt::format("M{:.1f} {:.1f}h{:.1f}v{}h{:.1f}z", x, y, width, height, -width));
  }

  /// At least a pixel wide, however short the stretch.
  void bar(const std::string& style, const Range& x, double y, double height) {
    const double from = std::max(px(x.min), left_);
    const double to = std::min(px(x.max), right_);
    if (to >= from) box(style, from, y, std::max(to - from, 1.0), height);
  }

  void legend() {
    std::vector<std::string> listed;
    double x = kInfinity;
    const auto entry = [&](const std::string& label, const std::string& style, bool band) {
      if (label.empty() || std::ranges::count(listed, label) > 0) return;
      listed.push_back(label);
      if (x + 28 + text_width(label) > width_) {
        x = left_;
        top_ += kRow;
      }
      if (band) {
        box("band " + style, x, top_ - 14, 24, 12);
      } else {
        path("line " + style, fmt::format("M{:.1f} {}h24", x, top_ - 8));
      }
      text("key", x + 28, top_ - 4, label);
      x += 40 + text_width(label);
    };
    for (auto series = chart_.series.rbegin(); series != chart_.series.rend(); ++series)
      entry(series->label, series->style, false);
    for (const Band& band : chart_.bands) entry(band.label, band.style, true);
  }

  void draw(const Lane& lane) {
    top_ += kRow;
    text("end lane " + lane.style, left_ - 6, top_ - 2, lane.label);
    for (const Range& x : lane.bars) bar("bar " + lane.style, x, top_ - 9, 6);
    for (const auto& [x, glyph] : lane.marks)
      text("middle lane mark " + lane.style, px(x), top_ - 1, glyph);
  }

  void axes() {
    std::string grid;
    for (const Tick& tick : ticks(chart_.x, chart_.half_width ? 6 : 12)) {
      grid += fmt::format("M{:.1f} {}V{}", px(tick.value), top_, bottom_ + 4);
      text("middle", px(tick.value), bottom_ + 17, tick.text);
    }
    for (const Tick& tick : y_ticks_) {
      grid += fmt::format("M{:.1f} {:.1f}H{}", left_ - 4, py(tick.value), right_);
      text("end", left_ - 7, py(tick.value) + 4, tick.text);
    }
    path("grid", grid);
    box("frame", left_, top_, right_ - left_, chart_.height);
    text("middle", (left_ + right_) / 2, bottom_ + 35, chart_.x.label);
    body_ += "<g transform=\"rotate(-90)\">";
    text("middle", -(top_ + bottom_) / 2, 16, chart_.y.label);
    body_ += "</g>\n";
  }

  void draw(const Series& series) {
    using enum Series::Shape;
    std::string lines;
    std::string dots;
    bool joined = false;
    for (const auto& [x, y] : series.dots) {
      if (!std::isnan(y)) {
        const std::string place = fmt::format("{:.1f} {:.1f}", px(x), py(y));
        lines += series.shape == stems ? fmt::format("M{}V{}", place, bottom_ + 1)
                                       : (joined ? "L" : "M") + place;
        if (series.shape != line) dots += "M" + place + "h0";
      }
      joined = !std::isnan(y);
    }
    path((series.shape == line ? "line fine " : "line ") + series.style, lines);
    path("dots " + series.style, dots);
  }

  void rules() {
    for (const auto& [label, at] : chart_.x_rules) {
      if (!chart_.x.range.contains(at)) continue;
      path("rule", fmt::format("M{:.1f} {}V{}", px(at), top_, bottom_));
      const bool fits = px(at) + 5 + text_width(label) < right_;
      text(fits ? "note" : "note end", px(at) + (fits ? 5 : -5), top_ + 13, label);
    }
    for (const auto& [label, at] : chart_.y_rules) {
      if (!chart_.y.range.contains(at)) continue;
      path("rule", fmt::format("M{:.1f} {:.1f}H{}", left_, py(at), right_));
      text("note end", right_ - 5, py(at) + (py(at) < top_ + 16 ? 13 : -4), label);
    }
  }

  const Chart& chart_;
  double width_;
  double left_ = 78;
  double right_;
  double top_ = 26;
  double bottom_ = 0;
  std::vector<Tick> y_ticks_;
  std::string body_;
};

}  // namespace

Range y_values(const Chart& chart) {
  Range values = kNoValues;
  for (const Series& series : chart.series) {
    for (const Dot& dot : series.dots) widen(values, dot.y);
  }
  return values;
}

std::string inline_svg(const Chart& chart) {
  return Drawing(chart).svg("report/templates/inline.svg.in");
}

std::string standalone_svg(const Chart& chart) {
  return Drawing(chart).svg("report/templates/standalone.svg.in");
}

}  // namespace posctl::report
