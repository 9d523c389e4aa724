// Passes a search's feasible genomes to the job's callback, in order. There are two buffers, so
// that the calling thread can hand over `full` while another thread adds to `filling`. Hand over
// exactly once after each swap.
#pragma once

#include "search/search.h"

typedef struct record_buffer {
    uint8_t *genomes;
    float *features; ///< [count, feature_count], or NULL unless the recorder keeps them.
    size_t count;
} record_buffer;

typedef struct recorder {
    mlqd_context *context;
    const search_job *job;
    record_buffer filling;
    record_buffer full;
    size_t due_count;
    double due_time;
    uint64_t handed_over;
} recorder;

/// Opens a recorder to which up to `batch` genomes may be added between checks of recorder_is_due.
bool recorder_open(recorder *recorder, mlqd_context *context, const search_job *job, size_t batch,
                   bool keeps_features);
void recorder_close(recorder *recorder);

/// Returns where to write the features of the genome that will be added after `skipped` others.
float *recorder_features(const recorder *recorder, size_t skipped);
void recorder_add(recorder *recorder, const uint8_t *const *genomes, size_t count);

/// Returns whether it is time to swap: the buffer has filled, or progress is due to be reported.
bool recorder_is_due(const recorder *recorder);

/// Exchanges the buffers. Nothing else may be using the recorder.
void recorder_swap(recorder *recorder);

/// Delivers what was added before the last swap, and reports progress. It returns false if either
/// callback cancels.
bool recorder_hand_over(recorder *recorder);
