// For editors only: an example of what Rust declares to the kernels. To regenerate it, run
// NAPPE_UPDATE_HEADERS=1 cargo test --lib generated
// clang-format off

#pragma once

#include "primitives/vector.cuh"

constexpr bool SMOOTH_WETTING = true;
constexpr int FLUIDS = 2;
constexpr int CLUSTER = 8;
constexpr int WINDOW = 8;
constexpr int GHOST_SOURCES = 4;
constexpr int VOLUME_BITS = 38;
constexpr int MOVING_WALL = 0;
constexpr int SPECULAR = 1;
constexpr int STAIRCASE = 2;
constexpr int VELOCITY = 3;
constexpr int PRESSURE = 4;
constexpr int POROUS_PLATE = 5;
constexpr bool DENSITY_JUMP = false;
constexpr bool MRT = true;
constexpr bool CONTINUUM_FORCE = true;
constexpr bool FREE_ENERGY = false;
constexpr bool IMPOSED_FLOW = false;
constexpr int VISCOSITY_AVERAGE = 0;
constexpr int KINEMATIC_HARMONIC = 1;
constexpr int BOUNDED_HARMONIC = 0;
constexpr int HARMONIC = 2;
constexpr int ARITHMETIC = 3;
constexpr int GEOMETRIC = 4;
constexpr bool CAHN_HILLIARD = false;
constexpr bool LINEAR_VISCOSITY = false;
constexpr int TERMS_PER_LANE = 32;
constexpr int SUMS = 3;
struct Packing {
    Array<unsigned*, 32> fields;
    unsigned* words;
    int* indices;
    int first;
    int stride;
    int field_count;
};
static_assert(sizeof(Packing) == 288);
struct CellRuns {
    Array<int, 2>* runs;
    int* cell_start;
    int* offsets;
    int* indices;
};
static_assert(sizeof(CellRuns) == 32);
struct InterfaceFields {
    float* fractions;
    float* normals;
    float* area_densities;
};
static_assert(sizeof(InterfaceFields) == 24);
struct WallCell {
    Array<float, 3> normal;
    int cell;
    int surface;
};
static_assert(sizeof(WallCell) == 20);
struct BoundaryCell {
    int cell;
    int first_link;
    int end_link;
    unsigned char is_all_specular;
    unsigned char is_absorbing;
};
static_assert(sizeof(BoundaryCell) == 16);
struct BoundaryLink {
    Array<float, 3> axis;
    float offset;
    int source;
    unsigned char source_direction;
    unsigned char direction;
    unsigned char kind;
    unsigned char ends_face;
};
static_assert(sizeof(BoundaryLink) == 24);
struct BoundaryValue {
    float value;
    Array<float, 4> fractions;
};
static_assert(sizeof(BoundaryValue) == 20);
struct Diagnostics {
    unsigned max_speed;
    unsigned max_compression;
    unsigned failures;
    int failed_cell;
    int failed_step;
};
static_assert(sizeof(Diagnostics) == 20);
struct FluidProperties {
    float density;
    float specific_volume;
    float viscosity;
    float fluidity;
};
static_assert(sizeof(FluidProperties) == 16);
struct Lattice {
    InterfaceFields fields;
    float* staging;
    int* neighbours;
    int* neighbour_windows;
    int* neighbour_lists;
    int* cluster_list;
    int* ghost_sources;
    float* ghost_values;
    WallCell* wall_cells;
    float* contact_cosines;
    BoundaryCell* boundary_cells;
    BoundaryLink* boundary_links;
    BoundaryValue* boundary_values;
    unsigned long long* boundary_volumes;
    unsigned long long* net_inflows;
    float* inflow_limits;
    Diagnostics* diagnostics;
    Array<FluidProperties, 4> fluids;
    Array<float, 6> tensions;
    Array<float, 3> gravity;
    Array<float, 3> pressure_gradient;
    int cell_count;
    int first_halo;
    int first_ghost;
    int stride;
    int staging_stride;
    int first_cluster;
    int step;
    int counts_net_inflows;
};
static_assert(sizeof(Lattice) == 296);
struct ColourFields {
    float* populations;
    float* mass_fractions;
    float* next_mass_fractions;
    float* rounding_errors;
    float* segregation;
    float* amplitudes;
    float* next_amplitudes;
    float* chemical_potential;
    float* adhesion;
    float* colour_gain;
    float* compression;
    float* boundary_sources;
    float* imposed_velocity;
    float* mean_velocity;
};
static_assert(sizeof(ColourFields) == 112);
struct Colour {
    Lattice lattice;
    ColourFields fields;
    Array<int, 2>* specular_pairs;
    float sharpness;
    float magic_product;
    float min_relaxation_time;
    float min_bulk_relaxation_time;
    float absorbing_rate;
    int plate_fluid;
    int population_stride;
    int boundary_stride;
    int odd_step;
    int is_first_step;
    int staged_direction;
    int first_staged_cell;
};
static_assert(sizeof(Colour) == 464);
struct Level {
    float* conductances;
    float* dirichlet;
    float* own_mask;
    float* inverse_diagonal;
    float* rhs;
    float* solution;
    float* work;
    int* parents;
    int* children;
    int first;
    int stride;
    Array<int, 3> steps;
    Array<int, 3> has_faces;
};
static_assert(sizeof(Level) == 104);
struct Multigrid {
    Level level;
    Level other;
    float* from;
    float* to;
    Array<int, 2>* periodic_images;
    float* cg_solution;
    float* cg_direction;
    float* cg_product;
    float weight;
    float beta;
    float alpha;
    float residual_shift;
    int sums_stride;
};
static_assert(sizeof(Multigrid) == 280);
struct PhaseFields {
    float* half_step_fraction;
    float* next_fraction;
    float* next_half_step_fraction;
    float* potential;
    float* velocity;
    float* half_step_velocity;
    float* predicted_velocity;
    float* velocity_laplacian;
    float* face_velocities;
    float* pressure;
    float* pressure_guess;
    float* pressure_correction;
};
static_assert(sizeof(PhaseFields) == 96);
struct PoissonProblem {
    float* conductances;
    float* dirichlet;
    float* rhs;
    float* solution;
    int stride;
};
static_assert(sizeof(PoissonProblem) == 40);
struct Phase {
    Lattice lattice;
    PhaseFields fields;
    PoissonProblem poisson;
    int* poisson_indices;
    float profile_slope;
    float mobility;
    float forcing;
    float mean_correction;
};
static_assert(sizeof(Phase) == 456);
