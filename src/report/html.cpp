#include "report/html.hpp"

#include "core/text.hpp"
#include "text/markup.hpp"

namespace posctl::report {
namespace {

std::string prose(std::string_view text) {
  std::string result;
  for (;;) {
    const std::size_t open = text.find('`');
    const std::size_t close = open == std::string_view::npos ? open : text.find('`', open + 1);
    if (close == std::string_view::npos) return result + markup_text(text);
    result += fmt::format("{}<code>{}</code>", markup_text(text.substr(0, open)),
                          markup_text(text.substr(open + 1, close - open - 1)));
    text.remove_prefix(close + 1);
  }
}

std::string row_of(const char* tag, const TableRow& row, std::string_view alignment) {
  std::string result = row.bad ? "<tr class=\"bad\">" : "<tr>";
  for (int i = 0; i < count(row.cells); ++i) {
    result += fmt::format("<{0}{1}>{2}</{0}>", tag, alignment.at(i) == 'r' ? " class=\"r\"" : "",
                          prose(row.cells[i]));
  }
  return result + "</tr>\n";
}

}  // namespace

std::string paragraph(std::string_view text) { return "<p>" + prose(text) + "</p>\n"; }

std::string section(std::string_view id, std::string_view heading, const std::string& body) {
  return fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", markup_text(id),
                     prose(heading), body);
}

std::string charts(const std::vector<Chart>& row) {
  std::string result = "<figure>\n";
  for (const Chart& chart : row) result += inline_svg(chart);
  return result + "</figure>\n";
}

std::string html_table(const std::vector<std::string>& head, const std::vector<TableRow>& rows,
                       std::string_view alignment) {
  std::string result = "<table>\n";
  if (!head.empty()) result += "<thead>" + row_of("th", {head}, alignment) + "</thead>\n";
  result += "<tbody>\n";
  for (const TableRow& row : rows) result += row_of("td", row, alignment);
  return result + "</tbody>\n</table>\n";
}

}  // namespace posctl::report
