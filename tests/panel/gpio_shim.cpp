// Preloaded into the daemon, this stands in for the kernel's GPIO driver below the real libgpiod,
// in both versions of its interface. umockdev supplies the device node.
//
// In the directory $GPIO_DIR, the file "line-N" holds the level on line N. For each request with
// edge detection there is a pipe "edges-N-SIZE", into which the test writes events of SIZE bytes.
// A line without a file floats, and reads as active unless it is pulled the other way.
// While there is a file "absent", every call fails. With "no-interrupts", edges are refused.
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace {

struct LineRequest {
  std::vector<unsigned> offsets;
  bool active_low = false;
  bool pulled_up = false;

  static std::string path(const std::string& name) {
    return std::getenv("GPIO_DIR") + ("/" + name);
  }
  static bool exists(const std::string& name) { return std::filesystem::exists(path(name)); }
  std::string line(std::size_t n) const { return path("line-" + std::to_string(offsets.at(n))); }
  void set(std::size_t n, bool on) const { std::ofstream(line(n)) << (on != active_low); }
  bool get(std::size_t n) const {
    std::ifstream level(line(n));
    return (level ? level.get() == '1' : pulled_up) != active_low;
  }
};

std::map<int, LineRequest> requests;

/// `event_size` is 0 without edge detection.
int grant(const LineRequest& request, bool output, std::size_t event_size) {
  if (event_size != 0 && LineRequest::exists("no-interrupts")) {
    throw std::system_error(ENXIO, std::generic_category());
  }
  std::string name = "/dev/null";
  if (event_size != 0) {
    name = LineRequest::path("edges-" + std::to_string(request.offsets[0]) + "-" +
                             std::to_string(event_size));
    mkfifo(name.c_str(), 0600);
  }
  for (std::size_t n = 0; output && n < request.offsets.size(); ++n) {
    request.set(n, false);
  }
  const int fd = open(name.c_str(), O_RDWR);
  requests[fd] = request;
  return fd;
}

bool serve_v1(int fd, unsigned long code, void* argument) {
  if (code == GPIO_GET_LINEHANDLE_IOCTL) {
    auto& r = *static_cast<gpiohandle_request*>(argument);
    r.fd = grant({{r.lineoffsets, r.lineoffsets + r.lines},
                  (r.flags & GPIOHANDLE_REQUEST_ACTIVE_LOW) != 0,
                  (r.flags & GPIOHANDLE_REQUEST_BIAS_PULL_UP) != 0},
                 (r.flags & GPIOHANDLE_REQUEST_OUTPUT) != 0, 0);
  } else if (code == GPIO_GET_LINEEVENT_IOCTL) {
    auto& r = *static_cast<gpioevent_request*>(argument);
    r.fd = grant({{r.lineoffset},
                  (r.handleflags & GPIOHANDLE_REQUEST_ACTIVE_LOW) != 0,
                  (r.handleflags & GPIOHANDLE_REQUEST_BIAS_PULL_UP) != 0},
                 false, sizeof(gpioevent_data));
  } else if (code == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
    static_cast<gpiohandle_data*>(argument)->values[0] = requests.at(fd).get(0) ? 1 : 0;
  } else if (code == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
    requests.at(fd).set(0, static_cast<gpiohandle_data*>(argument)->values[0] != 0);
  } else {
    return code == GPIO_GET_LINEINFO_IOCTL;
  }
  return true;
}

bool serve_v2(int fd, unsigned long code, void* argument) {
  if (code == GPIO_V2_GET_LINE_IOCTL) {
    auto& r = *static_cast<gpio_v2_line_request*>(argument);
    const bool edges = (r.config.flags & GPIO_V2_LINE_FLAG_EDGE_RISING) != 0;
    r.fd = grant({{r.offsets, r.offsets + r.num_lines},
                  (r.config.flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW) != 0,
                  (r.config.flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP) != 0},
                 (r.config.flags & GPIO_V2_LINE_FLAG_OUTPUT) != 0,
                 edges ? sizeof(gpio_v2_line_event) : 0);
    return true;
  }
  if (code != GPIO_V2_LINE_GET_VALUES_IOCTL && code != GPIO_V2_LINE_SET_VALUES_IOCTL) {
    return false;
  }
  auto& values = *static_cast<gpio_v2_line_values*>(argument);
  const LineRequest& request = requests.at(fd);
  for (std::size_t n = 0; n < request.offsets.size(); ++n) {
    if (code == GPIO_V2_LINE_SET_VALUES_IOCTL) {
      request.set(n, (values.bits >> n & 1) != 0);
    } else {
      values.bits = (values.bits & ~(1ULL << n)) | (request.get(n) ? 1ULL << n : 0);
    }
  }
  return true;
}

}  // namespace

extern "C" int ioctl(int fd, unsigned long code, ...) {
  va_list arguments;
  va_start(arguments, code);
  void* const argument = va_arg(arguments, void*);
  va_end(arguments);
  if (_IOC_TYPE(code) != _IOC_TYPE(GPIO_GET_CHIPINFO_IOCTL)) {
    return reinterpret_cast<int (*)(int, unsigned long, ...)>(dlsym(RTLD_NEXT, "ioctl"))(fd, code,
                                                                                         argument);
  }
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (LineRequest::exists("absent")) {
    errno = ENODEV;
    return -1;
  }
  if (code == GPIO_GET_CHIPINFO_IOCTL) {
    *static_cast<gpiochip_info*>(argument) = {"gpiochip0", "test", 32};
    return 0;
  }
  try {
    errno = EINVAL;
    return serve_v1(fd, code, argument) || serve_v2(fd, code, argument) ? 0 : -1;
  } catch (const std::system_error& error) {
    errno = error.code().value();
    return -1;
  }
}
