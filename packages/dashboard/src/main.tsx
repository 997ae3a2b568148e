import { render } from 'preact';
import { App } from './frame/app.tsx';
import './styles/page.css';

render(<App />, document.body.appendChild(document.createElement('div')));
