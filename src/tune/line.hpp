// The serial line to a board: a real port, or a simulated motor.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace posctl::tune {

class Line {
 public:
  Line() = default;
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  virtual ~Line() = default;

  virtual void write(std::string_view bytes) = 0;
  /// What has arrived. Waits up to `patience` seconds if nothing has.
  virtual std::string read(double patience) = 0;
  /// Seconds, on a clock that read() advances.
  virtual double now() const = 0;
  /// False if the port cannot run at this rate.
  virtual bool set_baud(int baud) = 0;
};

/// Opens a port as 8N1. Throws an input Error: "port_missing", "port_busy", "port_forbidden",
/// "not_a_port" or "bad_baud". Its calls throw the infeasible Error "port_lost".
std::unique_ptr<Line> open_port(const std::string& path, int baud);

}  // namespace posctl::tune
