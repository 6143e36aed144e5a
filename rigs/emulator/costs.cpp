#include "fuelle/emulator/costs.h"

#include <array>

namespace fuelle::emulator {

// The M3's figures are from ARM DDI 0337, and the A8's scalar floating point, which is not
// pipelined, from DDI 0344. ARM publishes none for the M7 or the A53, so theirs follow LLVM's
// scheduling models. The high cost of a branch allows for one in five being mispredicted.
Cost cost_of(Work work, Core core) {
  constexpr Cost absent = {0, 0};
  using Row = std::array<Cost, 4>;
  // clang-format off
  static constexpr std::array<Row, static_cast<std::size_t>(Work::count)> table = {{
      //                          M3         M7              A8              A53
      /* plain */               {{{1, 1},    {0.5, 1},       {0.5, 1},       {0.5, 1}}},
      /* multiply */            {{{1, 1},    {1, 1, 2},      {2, 2, 5},      {1, 1, 3}}},
      /* multiply_add */        {{{2, 2},    {1, 1, 2},      {2, 2, 5},      {1, 1, 3}}},
      /* long_multiply */       {{{3, 5},    {1, 1, 2},      {3, 3, 6},      {2, 2, 4}}},
      /* long_multiply_add */   {{{4, 7},    {1, 1, 2},      {3, 3, 6},      {2, 2, 4}}},
      /* divide */              {{{2, 12},   {3, 12},        absent,         {4, 12}}},
      /* load */                {{{1, 2},    {0.5, 1, 2},    {1, 1, 2},      {1, 1, 3}}},
      /* store */               {{{1, 2},    {1, 1},         {1, 1},         {1, 1}}},
      /* listed_register */     {{{1, 1},    {0.5, 1, 2},    {0.5, 1, 2},    {0.5, 1, 3}}},
      /* branch_taken */        {{{1, 3},    {0, 2},         {0, 3},         {0, 2}}},
      /* branch_not_taken */    {{{0, 0},    {0, 1},         {0, 3},         {0, 2}}},
      /* float_move */          {{absent,    {0.5, 1, 2},    {4, 4},         {0.5, 1, 4}}},
      /* float_add */           {{absent,    {1, 1, 3},      {7, 10},        {0.5, 1, 4}}},
      /* float_multiply */      {{absent,    {1, 1, 3},      {7, 12},        {0.5, 1, 4}}},
      /* float_multiply_add */  {{absent,    {1, 3, 6},      {14, 21},       {0.5, 1, 8}}},
      /* float_divide */        {{absent,    {14, 16},       {19, 37},       {10, 18}}},
      /* float_compare */       {{absent,    {1, 1},         {4, 7},         {0.5, 1}}},
      /* double_arithmetic */   {{absent,    {2, 7},         {9, 26},        {0.5, 1, 8}}},
      /* double_divide */       {{absent,    {28, 30},       {29, 65},       {19, 33}}},
      /* float_to_core */       {{absent,    {1, 2},         {1, 20},        {1, 4}}},
      /* vector_multiply */     {{absent,    absent,         {0.5, 1, 6},    {0.5, 1, 4}}},
      /* vector_float */        {{absent,    absent,         {1, 1, 5},      {0.5, 1, 4}}},
      /* vector_multiply_add */ {{absent,    absent,         {1, 1, 9},      {0.5, 1, 8}}},
      /* vector_memory */       {{absent,    absent,         {0.5, 1.5, 3},  {0.5, 1, 4}}},
      /* vector_plain */        {{absent,    absent,         {1, 1, 3},      {0.5, 1, 3}}},
  }};
  // clang-format on
  return table.at(static_cast<std::size_t>(work)).at(static_cast<std::size_t>(core));
}

}  // namespace fuelle::emulator
