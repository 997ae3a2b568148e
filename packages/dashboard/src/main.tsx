import { render } from 'preact';
import { App } from './shell/app.tsx';
import './styles/page.css';

render(<App />, document.body.appendChild(document.createElement('div')));
