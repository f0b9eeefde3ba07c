"""The domain lasso.

    minimise  ½ Σ w_ij (y_ij − μ_d − Σ β_ab 1[a ≤ i < j < b])² + λ Σ β_ab   over β ≥ 0

y_ij is observed / expected − 1 between the bins i and j, which are d apart, and w_ij is one over
its variance. Each β_ab above 0 is the domain [a, b). `problem` sets the terms, and `fit` solves.
"""
