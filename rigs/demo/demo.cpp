#include "fuelle/rigs/demo/demo.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/midi_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/report/capture_report.h"
#include "fuelle/datasets/demo_set.h"
#include "fuelle/datasets/tango.h"
#include "fuelle/rigs/runner/job_file.h"

namespace fuelle {

Demo run_demo(const Path& folder, const std::optional<Path>& recordings, const Progress& progress) {
  Demo demo{.bank = folder / "bandoneon.bank",
            .capture_report = folder / "capture.html",
            .tango = folder / "tango.wav",
            .report = folder / "run" / "report.html"};
  Job job = shipped_job("bandoneon");
  job.bank = demo.bank;
  job.recordings = recordings.value_or(folder / "synthetic-takes");
  job.recordings_name = recordings ? job.recordings_name : demo_set_name;
  std::error_code ignored;
  if (!recordings) {
    write_demo_set(*job.recordings, DemoSize::small, progress);
  } else if (std::filesystem::equivalent(*recordings, folder, ignored)) {
    throw InputError(
        "{}: the demo's sounds would join the recordings; choose another folder for it",
        display_name(folder));
  }

  demo.capture = capture_and_report(find_takes(*job.recordings),
                                    recordings ? display_name(*recordings) : job.recordings_name,
                                    {}, {.report = demo.capture_report}, progress);
  Bytes bank = encode_bank(demo.capture.bank);
  write_bytes(demo.bank, bank);

  write_bytes(folder / "tango.mid", encode_midi_file(tango_phrase()));
  write_audio(
      demo.tango,
      Renderer(bandoneon_patch(std::move(bank)).with({"gain=3"}), 48000).render(tango_phrase()),
      SampleFormat::pcm24);

  demo.run = run_job(job, shipped_rig("simulated"),
                     {.folder = demo.report.parent_path(), .progress = progress});
  return demo;
}

}  // namespace fuelle
