// What a particle is. Every particle has the same nominal volume, of which `alpha` is the dispersed
// fluid's share. Its pressure stands for its compression: ln(V0 / V) = p / (rho c^2).

// The arrays begin with the buffers of the open boundaries; this rank's fluid follows from
// `sph.first`, and then the halo: copies of other ranks' particles nearby.
inline int first_lane(const Sph& sph, int item) { return sph.first + item * LANES; }
inline int lanes_in_use(const Sph& sph, int item) { return sph.count - item * LANES; }

template <class T> inline T blend(const Array<real, 2>& property, T alpha) {
    return property[0] + alpha * (property[1] - property[0]);
}

inline real heaviest_density(const Sph& sph) {
    return max(sph.fluids.density[0], sph.fluids.density[1]);
}

// Pressure and velocity in lanes (T = Real) or of one neighbour (T = real).
template <class T> struct Particle {
    VectorOf<T> v;
    T p, alpha, rho;
};

template <class T>
inline Particle<T> make_particle(const Sph& sph, const VectorOf<T>& v, T p, T alpha) {
    return {v, p, alpha, MIXTURE ? blend(sph.fluids.density, alpha) : sph.fluids.density[0] - T{}};
}

inline Particle<Real> load_particles(const Sph& sph, int a) {
    return make_particle(sph, load(sph.now.velocity, a), load(sph.now.pressure + a),
                         MIXTURE ? load(sph.now.fraction + a) : Real{});
}

inline Particle<real> particle_at(const Sph& sph, int b) {
    return make_particle(sph, at(sph.now.velocity, b), sph.now.pressure[b],
                         MIXTURE ? sph.now.fraction[b] : 0);
}

// How much b's motion counts for a: 1 in one fluid, 2 for water beside air, 0 for air beside water.
// These are the weights of the acoustic Riemann solution (Rezavand, Zhang and Hu 2020).
inline Real density_weight(const Particle<Real>& a, const Particle<real>& b) {
    return MIXTURE ? 2 * b.rho / (a.rho + b.rho) : splat(1);
}

// The pressure that b implies at `offset` from itself, were it at rest.
inline real hydrostatic_pressure(const Sph& sph, const Particle<real>& b, const vec& offset) {
    return b.p + b.rho * dot(vector(sph.gravity), offset);
}
