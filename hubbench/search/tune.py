import json, os
import numpy as np
T = dict(defl=.3, open=.03, floor=2e-3, cap=.05, follow=.4, stride=12., inner=2, turns=20, polish=10,
  rate=.1, root_rate=.3, decay=.7, stall=.15, root_stall=.03, rounds=8, root_rounds=30, msteps=60,
  gamma=1., mid=.5, top=1.15, sweeps=8, psteps=15, prate=.5, tau=1., th=3., switch=.5, pdec=.5, wpow=.3, shake=0, ball=1, rmin=.02, nmin=.2, prom=.002, rprom=1, cool=.2, pol=.5, mrate=1)
T.update(json.loads(os.environ.get("TUNE", "{}")))
def pace(): return np.array([T[k] for k in ("defl","open","floor","cap","follow","stride","inner")]+[T["cool"]**(1/T["turns"])])
