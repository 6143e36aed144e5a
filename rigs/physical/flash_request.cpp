#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/rigs/physical/physical_board.h"
#include "fuelle/rigs/physical/station.h"

namespace fuelle {

Json flash_as_asked(const FlashRequest& request) {
  const PhysicalSetup setup = read_physical_setup(request.rig, request.changes);
  if (!setup.flash) {
    throw InputError("{}: it does not say how to flash its board; add \"flash\"",
                     display_name(request.rig));
  }
  Json document = {{"commands", Json::array()}, {"dry_run", request.dry_run}};
  for (const FlashStep& step :
       plan_flash(*setup.flash, {current_port(setup), request.engine, request.block_frames})) {
    document["commands"].push_back(step.command);
  }
  if (!request.dry_run) {
    const std::optional<Identity> identity = flash_rig(setup, request.engine, request.block_frames);
    document["engine"] = identity ? Json(identity->engine) : Json();
    document["build"] = identity ? Json(identity->build) : Json();
  }
  return document;
}

}  // namespace fuelle
