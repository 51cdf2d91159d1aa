#include "hal/char_lcd.hpp"
#include "net/keeper.hpp"
#include "panel/hardware.hpp"

namespace asigw::panel {
namespace {

class Display final : public FrontEnd {
 public:
  Display(gateway::Runtime& runtime, const Panel& panel, const std::filesystem::path& device,
          base::Offload offload)
      : gateway_(runtime.gateway),
        panel_(panel),
        lcd_(std::make_shared<hal::CharLcd>(device)),
        offload_(std::move(offload)),
        alarm_(runtime, [this] { refresh(); }),
        keeper_(runtime, {.part = {"display", "panel_back", "the panel has its display"},
                          .lost_event = "panel_failed",
                          .lost_text = "no display: ",
                          .open = [this] { refresh(); },
                          .close = [this] { close(); }}) {
    keeper_.start();
  }

  void stop() override {
    stopped_ = true;
    keeper_.stop();
    alarm_.cancel();
    const std::string blank(columns, ' ');
    show({blank, "    STOPPED     ", blank, blank});
  }

 private:
  using Screen = decltype(View::screen);

  void close() {
    alarm_.cancel();
    shown_ = {};
  }

  void refresh() {
    if (const Screen screen = panel_.view().screen; !busy_ && screen != shown_) {
      show(screen);
    }
    alarm_.ring_by(gateway_.now() + refresh_time);
  }

  void show(const Screen& screen) {
    busy_ = true;
    shown_ = screen;
    const auto failure = std::make_shared<std::string>();
    offload_([lcd = lcd_, screen, failure] { *failure = lcd->show(screen); },
             [this, failure] {
               busy_ = false;
               if (failure->empty()) {
                 keeper_.works();
               } else if (!stopped_) {
                 keeper_.fail(*failure);
               }
             });
  }

  gateway::Gateway& gateway_;
  const Panel& panel_;
  std::shared_ptr<hal::CharLcd> lcd_;
  base::Offload offload_;
  net::Alarm alarm_;
  net::Keeper keeper_;
  Screen shown_;
  bool busy_ = false;
  bool stopped_ = false;
};

}  // namespace

std::unique_ptr<FrontEnd> connect_display(gateway::Runtime& runtime, const Panel& panel,
                                          const std::filesystem::path& device,
                                          base::Offload offload) {
  return std::make_unique<Display>(runtime, panel, device, std::move(offload));
}

}  // namespace asigw::panel
