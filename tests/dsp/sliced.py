"""A signal that gives only its length and slices, as one on disk does."""


class Sliced:
    def __init__(self, samples):
        self._samples, self.longest, self.total = samples, 0, 0

    def __len__(self):
        return len(self._samples)

    def __getitem__(self, part):
        assert isinstance(part, slice)
        samples = self._samples[part]
        self.longest, self.total = max(self.longest, len(samples)), self.total + len(samples)
        return samples.copy()
