// The only file that includes Asio. It is compiled apart from its folder's unit.
#include <fmt/format.h>

#include <array>
#include <asio/io_context.hpp>
#include <asio/serial_port.hpp>
#include <asio/write.hpp>
#include <chrono>
#include <functional>

#include "core/error.hpp"
#include "tune/line.hpp"

#ifndef _WIN32
#include <sys/file.h>
#endif

namespace posctl::tune {
namespace {

using Clock = std::chrono::steady_clock;
using Serial = asio::serial_port;

Error in_port(const std::string& path, Error error) {
  error.file = path;
  return error;
}

Error busy(const std::string& path) {
  return in_port(path, {Error::Kind::input, "port_busy", "", "another program has the port open",
                        "Close the serial monitor, or the other posctl."});
}

Error cannot_open(const std::string& path, const asio::error_code& why) {
  const auto is = [&](std::errc reason) {
#ifdef _WIN32
    return std::error_code(why.value(), std::system_category()) == reason;
#else
    return why.value() == static_cast<int>(reason);
#endif
  };
  if (is(std::errc::no_such_file_or_directory) || is(std::errc::no_such_device)) {
    return in_port(path,
                   {Error::Kind::input, "port_missing", "", "there is no such port",
                    "Check the cable. A board is usually /dev/ttyACM0 or /dev/ttyUSB0 on Linux, "
                    "/dev/cu.usb... on macOS, and COM3 or higher on Windows."});
  }
#ifdef _WIN32
  if (is(std::errc::permission_denied)) return busy(path);  // Windows shares no port.
#endif
  if (is(std::errc::device_or_resource_busy)) return busy(path);
  if (is(std::errc::permission_denied)) {
    return in_port(path,
                   {Error::Kind::input, "port_forbidden", "", "you may not open the port",
                    "Join its group, as with `sudo usermod -aG dialout $USER`, and log in again."});
  }
  return in_port(path, {Error::Kind::input, "not_a_port", "",
                        "it does not open as a serial port: " + why.message(),
                        "Name a port, or a plant file to simulate."});
}

class Port final : public Line {
 public:
  Port(const std::string& path, int baud) : path_(path) {
    asio::error_code why;
    if (port_.open(path, why)) throw cannot_open(path, why);
#ifndef _WIN32
    // The lock that pySerial and picocom take too.
    if (flock(port_.native_handle(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw busy(path);
#endif
    // A port that lacks one of these has no such setting to get wrong.
    port_.set_option(Serial::character_size(8), why);
    port_.set_option(Serial::parity(Serial::parity::none), why);
    port_.set_option(Serial::stop_bits(Serial::stop_bits::one), why);
    port_.set_option(Serial::flow_control(Serial::flow_control::none), why);
    if (!set_baud(baud)) {
      throw Error(Error::Kind::input, "bad_baud", "--baud",
                  fmt::format("{} cannot run at {} baud", path, baud),
                  "Use a standard rate, such as 115200 or 230400, here and in the firmware.");
    }
#ifdef _WIN32
    EscapeCommFunction(port_.native_handle(), SETDTR);  // A board's own USB is mute without it.
#endif
  }

  void write(std::string_view bytes) override {
    constexpr double kLongestWrite = 1;  // s; a board that takes no bytes then counts as silent
    asio::async_write(port_, asio::buffer(bytes.data(), bytes.size()), completion());
    finish(kLongestWrite);
  }

  std::string read(double patience) override {
    std::array<char, 4096> bytes{};
    port_.async_read_some(asio::buffer(bytes), completion());
    finish(patience);
    return {bytes.data(), done_};
  }

  double now() const override {
    return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
  }

  bool set_baud(int baud) override {
    asio::error_code why;
    return !port_.set_option(Serial::baud_rate(static_cast<unsigned>(baud)), why);
  }

 private:
  std::function<void(const asio::error_code&, std::size_t)> completion() {
    return [this](const asio::error_code& why, std::size_t bytes) {
      why_ = why;
      done_ = bytes;
    };
  }

  /// Runs the operation under way until it ends, or cancels it after this many seconds.
  void finish(double patience) {
    context_.restart();
    context_.run_for(std::chrono::microseconds(static_cast<std::int64_t>(1e6 * patience)));
    if (!context_.stopped()) {
      asio::error_code ignored;
      port_.cancel(ignored);
      context_.run();
    }
    if (why_ && why_ != asio::error::operation_aborted) {
      throw infeasible("port_lost", "", fmt::format("{} went away: {}", path_, why_.message()),
                       "Check the cable, and that the motor's current does not reset the board.");
    }
  }

  std::string path_;
  asio::io_context context_;
  Serial port_{context_};
  asio::error_code why_;
  std::size_t done_ = 0;
};

}  // namespace

std::unique_ptr<Line> open_port(const std::string& path, int baud) {
  return std::make_unique<Port>(path, baud);
}

}  // namespace posctl::tune
