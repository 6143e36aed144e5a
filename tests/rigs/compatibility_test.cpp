// Files that earlier releases made. They are never made again: a new version adds its own.
#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/rigs/runner/job_file.h"
#include "fuelle/rigs/runner/runner.h"
#include "support/testing.h"

namespace fuelle {
namespace {

Path stored(const std::string& name) {
  return source_file("tests/compatibility/" + name);
}

TEST(Version1, BankOpensWhole) {
  const Bytes bytes = read_bank_bytes(stored("v1.bank"));
  const Bank bank = decode_bank(bytes, "v1.bank");
  ASSERT_THAT(bank.reeds, SizeIs(2));
  EXPECT_EQ(bank.reeds[1].label.note, 81);
  EXPECT_THAT(bank.reeds[1].breakpoints, SizeIs(6));
  EXPECT_EQ(encode_bank(bank), bytes);
}

TEST(Version1, DictionaryOpensWhole) {
  const Bytes bytes = read_dictionary_bytes(stored("v1.dict"));
  const Dictionary dictionary = decode_dictionary(bytes, "v1.dict");
  ASSERT_THAT(dictionary.parts, SizeIs(1));
  EXPECT_EQ(dictionary.parts[0].name, "pluck");
  EXPECT_EQ(encode_dictionary(dictionary), bytes);
}

TEST(Version1, JobOnItsRigStillMeetsItsBaseline) {
  const RunResult run = run_job(read_job(stored("v1.job.json")), read_rig(stored("v1.rig.json")),
                                {.baseline = stored("v1.baseline")});
  EXPECT_EQ(run.job, "compatibilité");
  EXPECT_EQ(run.outcome(), Outcome::pass);
  // Two blocks of 2 ms, and the rig file's fault.
  EXPECT_NEAR(figure(run.checks.at(1).measurement, "latency_ms.median"), 6.5, 0.01);
}

TEST(Version1, ResultsOpenWithTheirPlots) {
  const Json latency = read_run_document(stored("v1.run"))["checks"].at(1);
  EXPECT_NEAR(figure_at(latency["values"], "latency_ms.median"), 6.5, 0.01);
  EXPECT_THAT(latency["plots"][0]["series"][0]["y"], SizeIs(3));
}

}  // namespace
}  // namespace fuelle
