// The kernels of consensus. Call them through engine::on_device.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// The runs' labels, those of one vertex side by side.
template <class Device>
Buffer<Vertex> interleave(Device& device, std::span<const Buffer<Vertex>> runs);

/// Of the positive edge weight that the runs keep with a vertex, the share that ends in its community. It is
/// 1 if all runs agree with the result, and stays so where a run only splits a community.
template <class Device>
Buffer<double> confidence_of(Device& device, const LevelView& level, const Vertex* labels,
                             const Vertex* votes, int runs);

/// For each label below `communities`, the mean over the runs of the greatest Jaccard index between its
/// community and one of the run's; 0 for a label that no vertex has.
template <class Device>
Buffer<double> stability_of(Device& device, const Buffer<Vertex>& labels, Vertex communities,
                            const Vertex* votes, int runs);

}  // namespace commdet::methods
