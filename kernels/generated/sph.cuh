// For editors only: an example of what Rust declares to the kernels. To regenerate it, run
// NAPPE_UPDATE_HEADERS=1 cargo test --lib generated
// clang-format off

#pragma once

#include "primitives/vector.cuh"

constexpr int PHASES = 2;
constexpr int TRACERS = 3;
constexpr bool IMMISCIBLE = false;
constexpr bool SURFACE_TENSION = false;
constexpr bool MIXTURE = true;
constexpr bool DRAG_SLIP = true;
constexpr bool PRESSURE_SLIP = true;
constexpr bool LIMITED_FLUX = true;
constexpr bool MOMENTUM_TRANSFER = true;
constexpr bool ROBIN_WALLS = true;
constexpr bool PACKING_LIMIT = true;
constexpr bool SEDIMENT_VISCOSITY = true;
constexpr bool AIR_BAND = false;
constexpr bool TURBULENT = true;
constexpr bool REALIZABLE = true;
constexpr bool BUOYANT_TURBULENCE = true;
constexpr bool AERATION = true;
constexpr bool FACETS = true;
constexpr bool MOVING_WALLS = true;
constexpr bool REFINED = true;
constexpr bool FREE_SURFACE = true;
constexpr bool OPEN_BOUNDARIES = true;
constexpr bool THIN_WALLS = true;
constexpr int STATE_ARRAYS = 15;
constexpr int TRANSPORTED = 5;
constexpr int IN_CARRIER = 28;
constexpr int CLUSTER = 8;
constexpr int VOLUME_UNIT = 1073741824;
constexpr int SUM_BITS = 44;
constexpr int CAVITY_SLOTS = 8;
constexpr int CAVITY_BLOCK = 16;
constexpr int RESOLVED_BIT = 31;
constexpr int HASH_X = 73856093;
constexpr int HASH_Y = 19349663;
constexpr int HASH_Z = 83492791;
constexpr int CELL_FLUID = 0;
constexpr int CELL_SOLID = 1;
constexpr int CELL_OPEN = 2;
struct Scan {
    int* values;
    int* sums;
    int length;
    int chunk;
    int start;
};
static_assert(sizeof(Scan) == 32);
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
struct Smoothing {
    float support;
    float inverse_support;
    float value_scale;
    float gradient_scale;
    float layer_share;
    float inverse_wall_support;
};
static_assert(sizeof(Smoothing) == 24);
struct Normalisation {
    Smoothing* kernel;
    Array<float, 3> cell_size;
};
static_assert(sizeof(Normalisation) == 24);
struct Cells {
    Array<int, 3> first;
    Array<int, 3> count;
    Array<int, 3> per_period;
};
static_assert(sizeof(Cells) == 36);
struct Tile {
    Array<int, 3> block;
    int number;
    int first_cell;
    Array<int, 2> strides;
    int is_inner;
};
static_assert(sizeof(Tile) == 32);
struct Tiles {
    Tile* table;
    int mask;
    Array<int, 3>* own;
    int reach;
};
static_assert(sizeof(Tiles) == 32);
struct Grid {
    Array<float, 3> metres_per_step;
    Array<float, 3> steps_per_metre;
    Cells cells;
    int cell_count;
    Tiles tiles;
    Cells lattice;
    unsigned char* cell_kinds;
};
static_assert(sizeof(Grid) == 144);
struct Fluids {
    Array<float, 4> density;
    Array<float, 4> viscosity;
    float packing;
};
static_assert(sizeof(Fluids) == 36);
struct Interfaces {
    Array<Array<float, 4>, 4> tension;
    Array<Array<float, 4>, 4> signed_tension;
    Array<Array<float, 4>, 4> wetting;
};
static_assert(sizeof(Interfaces) == 192);
struct Swarm {
    float unit_speed;
    float stokes_reynolds;
    float richardson_zaki_exponent;
};
static_assert(sizeof(Swarm) == 12);
struct SlipLaw {
    Array<float, 3> direction;
    float density_sign;
    float constant_speed;
    Array<Swarm, 2> swarms;
    float diameter;
    float hindering;
    float inverse_schmidt;
    float diffusivity;
    int brethour_hirt;
    int inverts;
};
static_assert(sizeof(SlipLaw) == 68);
struct Vacancy {
    Array<unsigned, 3> position;
    float distance_to_water;
};
static_assert(sizeof(Vacancy) == 16);
struct AirBand {
    float inner;
    float outer;
    Array<unsigned, 3> centre;
    float pressure;
    Array<float, 3> pressure_gradient;
    Vacancy* vacancies;
    int* vacancy_count;
};
static_assert(sizeof(AirBand) == 56);
struct Tracers {
    Array<float, 4> diffusivity;
    Array<float, 4> inverse_schmidt;
    Array<float, 4> ageing;
    float diffusion_number;
};
static_assert(sizeof(Tracers) == 52);
struct ZoneBox {
    Array<unsigned, 3> centre;
    Array<float, 3> low;
    Array<float, 3> high;
    int level;
};
static_assert(sizeof(ZoneBox) == 40);
struct Zones {
    ZoneBox* boxes;
    int count;
    int level;
    Array<float, 3> cell_size;
};
static_assert(sizeof(Zones) == 32);
struct Step {
    float duration;
    float elapsed;
    float dt;
    float kick;
    float list_radius;
    float search_radius;
    float reinitialisation_rate;
    int needs_halo;
};
static_assert(sizeof(Step) == 32);
struct State {
    Array<unsigned*, 3> position;
    Array<float*, 3> velocity;
    float* pressure;
    float* dispersed_fraction;
    float* fluid;
    float* tke;
    float* dissipation;
    Array<float*, 4> tracers;
    float* distance_to_water;
    float* volume;
    float* level;
};
static_assert(sizeof(State) == 144);
struct Work {
    Array<Array<float*, 3>, 3> velocity_gradient;
    Array<float*, 3> acceleration;
    Array<float*, 3> shifting_velocity;
    float* divergence_correction;
    float* wall_approach;
    float* wall_share;
    Array<Array<float*, 3>, 3> thin_wall_normals;
    Array<float*, 3> thin_wall_distances;
    Array<float*, 3> start_velocity;
    float* start_pressure;
    float* viscous_pressure;
    float* surface_indicator;
    float* surface_proximity;
    float* effective_density;
    Array<float*, 6> capillary_stress;
    float* slip_speed;
    Array<float*, 3> slip_velocity;
    float* sediment_viscosity;
    Array<float*, 3> fraction_gradient;
    float* fraction_rate;
    float* eddy_viscosity;
    float* eddy_diffusivity;
    float* tke_rate;
    float* dissipation_rate;
    float* wall_mixing_length;
    Array<float*, 4> tracer_change;
    Array<float*, 4> tracer_weight;
};
static_assert(sizeof(Work) == 528);
struct Sort {
    int* cell_start;
    int* cell;
    int* place;
    int* members;
    int first;
    Cells kept;
    Array<unsigned*, 18> from;
    Array<unsigned*, 18> to;
};
static_assert(sizeof(Sort) == 360);
struct ListEnds {
    int buffer;
    int own;
    int fluid;
    int wall;
};
static_assert(sizeof(ListEnds) == 16);
struct NeighbourLists {
    int* entries;
    ListEnds* ends;
    int capacity;
};
static_assert(sizeof(NeighbourLists) == 24);
struct WallElementData {
    Array<unsigned, 3> position;
    float weight;
    Array<float, 3> half_size;
    float no_slip_weight;
    Array<float, 3> velocity;
    float roughness;
    float has_contact_angle;
    float contact_cosine;
};
static_assert(sizeof(WallElementData) == 56);
struct FacetData {
    Array<float, 3> normal;
    int thin_axis;
    int behind_opening;
};
static_assert(sizeof(FacetData) == 20);
struct Walls {
    WallElementData* elements;
    FacetData* facets;
    Array<float, 3>* motions;
    float* densities;
    int* cell_start;
    Cells moving_cells;
    int* moving_cell_start;
};
static_assert(sizeof(Walls) == 88);
struct Face {
    Array<unsigned, 3> position;
    Array<float, 3> normal;
    float depth;
    int imposes_pressure;
    int ambient_at_rest;
    int draws_when_wet;
    int is_rated;
    int boundary;
    float share;
};
static_assert(sizeof(Face) == 52);
struct ImposedValues {
    Array<float, 3> velocity;
    float pressure;
    float composition;
    Array<float, 6> transported;
};
static_assert(sizeof(ImposedValues) == 44);
struct FaceState {
    Array<float, 3> velocity;
    float pressure;
    float composition;
    Array<float, 6> transported;
    float distance_to_water;
    float pending_volume;
    float free_share;
    float active;
    float released;
};
static_assert(sizeof(FaceState) == 64);
struct FaceSums {
    unsigned long long weight;
    unsigned long long velocity;
    unsigned long long pressure;
    unsigned long long admittance;
    unsigned long long wet;
};
static_assert(sizeof(FaceSums) == 40);
struct BoundaryResponse {
    float impedance;
    float velocity;
    float pressure;
    float released_share;
    float outflow_factor;
};
static_assert(sizeof(BoundaryResponse) == 20);
struct BufferParticle {
    Array<unsigned, 3> position;
    int face;
    int on_face;
    int imposes_pressure;
};
static_assert(sizeof(BufferParticle) == 24);
struct OpenBoundaryArrays {
    Face* faces;
    int count;
    ImposedValues* imposed;
    FaceState* states;
    FaceSums* sums;
    BoundaryResponse* responses;
    unsigned long long* drawn;
    BufferParticle* particles;
    float* weights;
    int* cell_start;
};
static_assert(sizeof(OpenBoundaryArrays) == 80);
struct StepLimits {
    unsigned longest_list;
    unsigned max_rate;
};
static_assert(sizeof(StepLimits) == 8);
struct StepReport {
    Array<unsigned long long, 4> inflow;
    Array<unsigned long long, 4> outflow;
    int count;
    unsigned lost;
    unsigned max_speed;
    unsigned max_liquid_speed;
    unsigned nears_edge;
    unsigned padding;
    Array<unsigned, 8> cavities;
};
static_assert(sizeof(StepReport) == 120);
struct Sph {
    Grid grid;
    Smoothing kernel;
    Fluids fluids;
    Interfaces interfaces;
    SlipLaw slip;
    AirBand band;
    Tracers tracers;
    Zones zones;
    float inverse_yap_length;
    float ambient_tke;
    float ambient_dissipation;
    Array<float, 6> ambient;
    Array<float, 3> gravity;
    Array<float, 3> ambient_pressure_gradient;
    float spacing;
    float sound_speed;
    float background_pressure;
    float static_pressure;
    int is_soft;
    float vapour_pressure;
    Step step;
    int first;
    int count;
    int halo_count;
    int* cell_start;
    int* halo_cell_start;
    State now;
    State next;
    Array<float*, 6> transported;
    Work work;
    Sort sort;
    NeighbourLists lists;
    Walls walls;
    OpenBoundaryArrays open;
    StepLimits* limits;
    StepReport* report;
};
static_assert(sizeof(Sph) == 2184);
struct WallLawArguments {
    Array<float, 4>* flows;
    float* friction_velocities;
};
static_assert(sizeof(WallLawArguments) == 16);
struct ProbeSample {
    Array<float, 3> velocity;
    float pressure;
    Array<float, 4> fractions;
    Array<float, 6> transported;
    int in_fluid;
};
static_assert(sizeof(ProbeSample) == 60);
struct ProbeArguments {
    Sph sph;
    Array<unsigned, 3>* points;
    ProbeSample* samples;
    int nearest;
};
static_assert(sizeof(ProbeArguments) == 2208);
struct Link {
    int source;
    int copy;
    int parts;
    Array<float, 3> offset;
};
static_assert(sizeof(Link) == 24);
struct Coupling {
    Sph sph;
    State source;
    Work source_work;
    int source_first;
    int* source_places;
    int to_finer;
    int* starts;
    Link* links;
    int first_slot;
    int array_count;
    Array<unsigned*, 28> from;
    Array<unsigned*, 28> to;
};
static_assert(sizeof(Coupling) == 3352);
