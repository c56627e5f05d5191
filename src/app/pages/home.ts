import type { RequestHandler } from 'express';
import { signInButton } from '../../index.js';
import { nameOf } from '../format.js';
import type { Site } from '../site.js';

export function showHome(site: Site): RequestHandler {
  return (req, res) => {
    const { user } = req.uaePass;
    site.show(req, res, (text, language) => ({
      view: 'home',
      path: '/',
      title: user ? text.welcomeBack : text.homeTitle,
      content: user
        ? { name: nameOf(user, language) }
        : { button: signInButton(req, { appearance: 'auto' }) },
    }));
  };
}
