"""Textbook models, with their R0 worked by hand."""
SIRS = """param L = 10, mu = 0.02, b = 0.001, g = 0.2, w = 0.05, d = 0.01
S' = L - b*S*I - mu*S + w*R
I' = b*S*I - (mu + g + d)*I
R' = g*I - (mu + w)*R
init S = 400, I = 1
domain S, I, R in [0, inf]
infected I"""

CLOSED = """param b = 0.5, g = 0.2, w = 0.05, N = 1000
S' = -b*S*I/N + w*R
I' = b*S*I/N - g*I
R' = g*I - w*R
init S = N - 1, I = 1
domain S, I, R in [0, inf]
infected I"""

SATURATED = """param L = 10, mu = 0.02, b = 0.001, g = 0.2, a = 0.05
S' = L - b*S*I/(1 + a*I) - mu*S
I' = b*S*I/(1 + a*I) - (mu + g)*I
init S = 400, I = 1
domain S, I in [0, inf]
infected I"""

WATER = """param mu = 0.02, bi = 0.25, bw = 0.25, g = 0.25, xi = 0.1
S' = mu - bw*W*S - bi*S*I - mu*S
I' = bw*W*S + bi*S*I - (g + mu)*I
W' = xi*(I - W)
init S = 0.9, I = 0.1
domain S, I, W in [0, inf]
infected I, W"""

VIRUS = """param s = 10, d = 0.01, k = 2e-5, de = 0.5, N = 500, c = 3
T' = s - d*T - k*T*V
I' = k*T*V - de*I
V' = N*de*I - c*V
init T = 1000, V = 1
domain T, I, V in [0, inf]
infected I, V"""

# Each has one endemic state above R0 = 1, which attracts the interior, and none below. The number is R0, or its square.
THRESHOLDS = {SIRS: "b*L/(mu*(mu + g + d))", CLOSED: "b/g", SATURATED: "b*L/(mu*(mu + g))", WATER: "(bi + bw)/(g + mu)",
              VIRUS: "k*s*N/(d*c)"}

HOLLING = """param r = 1, K = 3, a = 1, h = 1, e = 0.5, d = 0.2
N' = r*N*(1 - N/K) - a*N*P/(1 + a*h*N)
P' = e*a*N*P/(1 + a*h*N) - d*P
init N = 1, P = 1
domain N, P in [0, inf]"""

MEDIA = """param L = 10, mu = 0.02, b = 0.001, g = 0.2, m = 0.01
S' = L - b*exp(-m*I)*S*I - mu*S
I' = b*exp(-m*I)*S*I - (mu + g)*I
init S = 400, I = 1
domain S, I in [0, inf]
infected I"""
