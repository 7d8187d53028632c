// The whole clustering API.
#pragma once

#include "commdet/cluster.hpp"
#include "commdet/context.hpp"
#include "commdet/errors.hpp"
#include "commdet/graph.hpp"
#include "commdet/local.hpp"
#include "commdet/profile.hpp"
#include "commdet/score.hpp"
#include "commdet/tables.hpp"
