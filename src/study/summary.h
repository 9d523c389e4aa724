// What the study's page takes from the records besides the summary.
#pragma once

#include "report/sections.h"
#include "study/study.h"

run_costs mean_costs(const study *study, const json_t *records, int algorithm);
