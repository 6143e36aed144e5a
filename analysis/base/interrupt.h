// Stopping long work in good order, as on Ctrl-C.
#pragma once

namespace fuelle {

// Safe to call from a signal handler.
void request_stop();
void clear_stop_request();
bool is_stop_requested();
// Throws RigError while a stop is requested.
void stop_if_requested();

}  // namespace fuelle
