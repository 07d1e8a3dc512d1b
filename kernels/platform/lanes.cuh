// The lane types and their functions, as an editor sees them. In a compiled program,
// `device::Program` puts cpu.cuh or cuda.cuh here, and all other files inside the namespace.

#pragma once

#include "platform/cpu.cuh"

using namespace nappe;
