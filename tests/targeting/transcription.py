"""Appendix B of Bravington & Foster (2015), a loop for each sum."""

from math import exp, lgamma, log

import numpy as np
from scipy import stats

REFERENCE_POINTS = 125


def tweedie_density(catch, mean, dispersion, power):
    """A Poisson number of gamma-sized schools."""
    rate = mean ** (2 - power) / (dispersion * (2 - power))
    if catch == 0:
        return exp(-rate)
    shape, size = (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1)
    total = 0.0
    for n in range(1, 200):
        poisson = n * log(rate) - rate - lgamma(n + 1)
        gamma = n * shape * log(catch / size) - catch / size - lgamma(n * shape) - log(catch)
        total += exp(poisson + gamma)
    return total


class Transcription:
    """`terms` supplies the spline bases; all else comes from the frame and the TAC table."""

    def __init__(self, frame, species, terms, economy, bands, layout, vector):
        self.frame, self.species, self.terms, self.economy = frame, species, terms, economy
        self.values, self.types = layout.unpack(vector), range(layout.n_types)
        self.contrasts, self.gamma = layout.contrasts, layout.catchability(self.values)
        self.years, self.periods = sorted(set(frame.year)), sorted(set(frame.period))
        edges = np.linspace(frame.depth_m.min(), frame.depth_m.max(), bands + 1)
        self.edges, self.middles = edges, (edges[1:] + edges[:-1]) / 2
        self.splines, self.family = {}, layout.form.family
        self.abundance = [self._abundance(s) for s in range(len(species))]

    def _spline(self, name, value):
        if (name, value) not in self.splines:
            self.splines[name, value] = self.terms.basis(
                name, self.frame[:1].assign(**{name: value})
            )
        return self.splines[name, value][:, 0]

    def log_rate(self, s, year, period, along, depth):
        row = [year == each for each in self.years] + [period == each for each in self.periods[1:]]
        row += [*self._spline("along_km", along), *self._spline("depth_m", depth)]
        return float(np.dot(row, self.values.coefficients[s, : len(row)]))

    def _abundance(self, s):
        coast = np.linspace(self.frame.along_km.min(), self.frame.along_km.max(), REFERENCE_POINTS)
        depth = self.frame.depth_m.mean()
        totals = {
            year: sum(exp(self.log_rate(s, year, self.periods[0], at, depth)) for at in coast)
            for year in self.years
        }
        return {year: total / np.mean(list(totals.values())) for year, total in totals.items()}

    def net_price(self, s, shot):
        name, tac = self.species[s], self.economy.tac
        price = self.economy.price(name, shot.date)
        own = dict(tac.loc[tac.species == name, ["year", "tac_t"]].to_numpy())
        if shot.year not in own:
            return price
        ease = own[shot.year] / np.mean(list(own.values())) / self.abundance[s][shot.year]
        return price * (1 - exp(-exp(self.values.log_theta[s]) * ease))

    def expected(self, s, shot, depth, kind):
        rate = self.log_rate(s, shot.year, shot.period, shot.along_km, depth)
        return exp(rate + self.gamma[s, kind]) * shot.effort

    def revenues(self, shot):
        before = (shot.date - self.frame.date).dt.days
        trip = self.frame[(self.frame.vessel == shot.vessel) & (before >= 1) & (before <= 3)]
        revenue = np.zeros((len(self.middles), len(self.types)))
        for s, name in enumerate(self.species):
            aboard, beta = trip[f"kg_{name}"].sum(), self.economy.elasticity[name]
            net = self.net_price(s, shot)
            for band, depth in enumerate(self.middles):
                for kind in self.types:
                    after = aboard + self.expected(s, shot, depth, kind)
                    revenue[band, kind] += after * net * exp(beta * log(after + 1))
                    revenue[band, kind] -= aboard * net * exp(beta * log(aboard + 1))
        return revenue

    def preference(self, vessel, block_start):
        starts = sorted(set(self.frame.block_start[self.frame.vessel_number == vessel]))
        liking = np.exp(self.contrasts @ self.values.preference[vessel, starts.index(block_start)])
        return liking / liking.sum()

    def density(self, s, catch, mean):
        dispersion, shape = exp(self.values.log_dispersion[s]), self.values.shape[:, s]
        if self.family == "tweedie":
            return tweedie_density(catch, mean, dispersion, *shape)
        usual = self.frame[f"kg_{self.species[s]}"].mean()
        chance = 1 / (1 + exp(-shape[0] - shape[1] * log(mean / usual)))
        if self.family == "delta-gamma":
            size = stats.gamma.pdf(catch, 1 / dispersion, scale=mean / chance * dispersion)
        else:
            median = mean / chance / exp(dispersion / 2)
            size = stats.lognorm.pdf(catch, dispersion**0.5, scale=median)
        return chance * size if catch else 1 - chance

    def joint(self, shot):
        """The density of the shot's band, catches and each type."""
        weight = self.revenues(shot) ** exp(self.values.log_kappa[0])
        weight *= self.preference(shot.vessel_number, shot.block_start)
        joint = weight[sum(shot.depth_m >= self.edges[1:-1])] / weight.sum()
        skill = exp(self.values.log_fishing_power[shot.vessel_number])
        lucks = [(1, 1)]
        if self.values.luck.size:
            points, weights = np.polynomial.hermite_e.hermegauss(3)
            lucks = list(
                zip(np.exp(self.values.luck * points), weights / sum(weights), strict=True)
            )
        for kind in self.types:
            total = 0
            for luck, chance in lucks:
                for s, name in enumerate(self.species):
                    mean = self.expected(s, shot, shot.depth_m, kind) * skill * luck
                    chance *= self.density(s, getattr(shot, f"kg_{name}"), mean)
                total += chance
            joint[kind] *= total
        return joint

    def log_prior(self, prior):
        """Equations B.3.2 and B.3.3, with the variances of table D.0.1."""
        values, total, count = self.values, 0.0, len(self.types)
        for vessel, start in set(
            zip(self.frame.vessel_number, self.frame.block_start, strict=True)
        ):
            total += lgamma(10 + count) - count * lgamma(10 / count + 1)
            total += sum(10 / count * log(share) for share in self.preference(vessel, start))
        locations = len(self.years) + len(self.periods) - 1
        for s, name in enumerate(self.species):
            level = log(self.frame[f"kg_{name}"].sum() / self.frame.effort.sum())
            for column, precision in enumerate(prior.smoothing[s]):
                effect = values.coefficients[s, column] - level * (column < len(self.years))
                total -= effect**2 / 2 * (1 / 3 if column < locations else precision)
            total -= sum(self.gamma[s] ** 2) / 2 + values.log_theta[s] ** 2 / 2
            if self.family != "tweedie":
                total -= (values.shape[0, s] - 1) ** 2 / 50 + (values.shape[1, s] - 0.7) ** 2 / 2
        total -= sum(values.luck**2) / 2
        return total - values.log_kappa[0] ** 2 / (2 * 2)
