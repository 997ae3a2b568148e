import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type ApiError, signIn } from '../data/api.ts';
import { Logo } from '../parts/icon.tsx';

export function SignIn(): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState('');
  useLayoutEffect(() => input.current?.focus(), []);
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    signIn(input.current?.value.trim() ?? '').catch((error: ApiError) =>
      setProblem(error.status === 401 ? 'That is not the token.' : error.message),
    );
  };
  return (
    <main class="sign-in">
      <form class="card form" onSubmit={submit}>
        <Logo />
        <h1>Sign in to Kronicler</h1>
        <p class="muted">
          Enter the token that this server was started with. A cookie keeps you signed in until the browser closes.
        </p>
        {/* A password manager files the token under this name. */}
        <input hidden readOnly name="username" autocomplete="username" value="kronicler" />
        <label>
          Token
          <input ref={input} type="password" name="token" autocomplete="current-password" required />
        </label>
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        <button type="submit" class="button primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
