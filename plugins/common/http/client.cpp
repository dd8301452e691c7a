#include "http/client.hpp"

#include <algorithm>
#include "curl/curl_client.hpp"
#include "native/native_client.hpp"

namespace loadline::http {

Settings::Settings(sdk::Setup& setup)
    : figures(setup),
      tls(setup.options()["tls"].tls()),
      uses_curl(setup.options()["engine"].choice({"auto", "native", "curl"}) == 2),
      resumes_tls(setup.options()["tls_resume"].flag()) {}

ll_connection_options Route::connection(const Settings& settings, const void* owner) const {
  ll_connection_options options = socket();
  options.on_first_use = true;
  if (!origin->is_tls) return options;
  options.tls = settings.tls != nullptr ? settings.tls : sdk::host().default_tls();
  options.tls_protocols = "http/1.1";
  options.tls_name = origin->host.c_str();
  options.tls_owner = settings.resumes_tls ? owner : nullptr;
  return options;
}

Engine::Engine(const Settings& shared, sdk::Worker& own)
    : settings(shared),
      worker(own),
      origins(origins_of(own, shared.tls)),
      curl_(shared.uses_curl ? std::make_unique<CurlLoop>(own) : nullptr) {
  // Loading the system's authorities takes a while, so it is done before the trial.
  if (!curl_ && shared.tls == nullptr && std::ranges::any_of(origins, &Origin::is_tls))
    sdk::host().default_tls();
}

Engine::~Engine() = default;

std::unique_ptr<Client> Engine::make_client() {
  if (curl_) return std::make_unique<CurlClient>(*this, *curl_);
  return std::make_unique<NativeClient>(*this);
}

}  // namespace loadline::http
