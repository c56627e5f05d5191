// Only compiled. Each expected error shows that a type is real, and not `any`.
import express from 'express';
import { createServer, requireBearer, requireConfirmation, requireSignIn, signedIn } from 'express-uaepass';
import { openCrvs } from 'express-uaepass/services';
import { signingClient } from 'express-uaepass/signing';
import { startSimulator } from 'express-uaepass/simulator';

// @ts-expect-error -- there is no such level
requireSignIn({ minLevel: 'SOP4' });
// @ts-expect-error -- it needs its settings
openCrvs();
// @ts-expect-error -- there is no such environment
signingClient({ environment: 'test' });
// @ts-expect-error -- a port is a number
startSimulator({ port: 'any' });

const app = express();
app.get(
  '/:id',
  requireSignIn(),
  requireBearer({ clientIds: ['a'] }),
  requireConfirmation('a'),
  (req, res) => {
    // @ts-expect-error -- the route has no such parameter
    res.send(req.params.other);
    // @ts-expect-error -- only signedIn() knows that somebody is there
    res.send(req.uaePass.user.uuid);
    res.send(req.params.id.toUpperCase() + signedIn(req).user.uuid);
  },
);
createServer(app.use(express.Router().use(requireSignIn())));
