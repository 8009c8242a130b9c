#pragma once

// BIFOLD_VECTORISED compiles a function a second time for AVX2; the loader picks the one that the processor can run.
// Multiplications and additions are never fused, so both give the same bits. The sanitisers cannot run that choice.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define BIFOLD_VECTORISED [[gnu::target_clones("avx2", "default")]]
#define BIFOLD_NO_OVERLAP _Pragma("GCC ivdep")
#else
#define BIFOLD_VECTORISED
#define BIFOLD_NO_OVERLAP
#endif
