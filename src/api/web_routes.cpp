#include "api/routes.hpp"
#include "base/json_text.hpp"

namespace asigw::api {
namespace {

struct WebFile {
  std::string_view name;
  std::string_view content;
};

const std::vector<WebFile> web_files = {
#include "web_files.inc"
};

std::string_view media_type(std::string_view name) {
  if (name.ends_with(".html")) {
    return "text/html; charset=utf-8";
  }
  if (name.ends_with(".js")) {
    return "text/javascript; charset=utf-8";
  }
  return name.ends_with(".css") ? "text/css; charset=utf-8" : "application/json";
}

void send_file(std::string_view name, const Router::Responder& respond) {
  const auto file = std::ranges::find(web_files, name, &WebFile::name);
  if (file == web_files.end()) {
    throw HttpError(404, "the page has no file " + base::quote(name));
  }
  respond({200, std::string(file->content), media_type(name)});
}

}  // namespace

void add_web_routes(Router& router) {
  using Responder = Router::Responder;
  router.add({"GET", "/",
              [](const Request&, const Responder& respond) { send_file("index.html", respond); }});
  router.add({"GET", "/web/{file}", [](const Request& request, const Responder& respond) {
                send_file(request.parameters.at("file"), respond);
              }});
  router.add({"GET", "/api/v1/openapi.json", [](const Request&, const Responder& respond) {
                send_file("openapi.json", respond);
              }});
}

}  // namespace asigw::api
