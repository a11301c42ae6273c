//! Playing a trace in place in a terminal.

use std::io::{IsTerminal, Write, stdout};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use bt_compiler::TraceEvent;
use bt_core::Stop;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, execute, queue};

use crate::failure::Failure;
use crate::invocation::{Case, shown};
use crate::progress::end_progress;
use crate::tuning::TUNING;

const KEYS: &str = "space: pause   n: step   + -: speed   q: quit";

/// The terminal, taken over until this is dropped.
pub struct Screen<'a> {
    case: &'a Case<'a>,
    steps: u64,
    /// Steps a second.
    speed: u32,
    is_paused: bool,
    has_quit: bool,
    picture: String,
}

impl Drop for Screen<'_> {
    fn drop(&mut self) {
        let _ = execute!(
            stdout(),
            terminal::EnableLineWrap,
            cursor::Show,
            terminal::LeaveAlternateScreen
        );
        let _ = terminal::disable_raw_mode();
    }
}

impl<'a> Screen<'a> {
    pub fn open(case: &'a Case<'a>) -> Result<Self, Failure> {
        if !stdout().is_terminal() {
            return Err(Failure::Usage(
                "`--animate` needs a terminal".into(),
                Some("`--boards` prints every step instead".into()),
            ));
        }
        end_progress();
        terminal::enable_raw_mode()?;
        let screen = Self {
            case,
            steps: 0,
            speed: 4,
            is_paused: false,
            has_quit: false,
            picture: String::new(),
        };
        execute!(
            stdout(),
            terminal::EnterAlternateScreen,
            cursor::Hide,
            terminal::DisableLineWrap
        )?;
        Ok(screen)
    }

    fn draw(&self, state: &str) -> Result<(), Failure> {
        let mut frame = Vec::new();
        let text = format!("{state}   {KEYS}\n\n{}", self.picture);
        for (line, row) in text.lines().zip(0..terminal::size()?.1) {
            queue!(
                frame,
                cursor::MoveTo(0, row),
                Clear(ClearType::CurrentLine),
                crossterm::style::Print(line)
            )?;
        }
        queue!(frame, Clear(ClearType::FromCursorDown))?;
        Ok(stdout().write_all(&frame).and_then(|()| stdout().flush())?)
    }

    /// Waits a little for a key, and says whether it asks for a step.
    fn listen(&mut self, longest: Duration) -> Result<bool, Failure> {
        self.has_quit |= self.case.control.stopped().is_some();
        if !event::poll(longest.min(TUNING.key_poll))? {
            return Ok(false);
        }
        let Event::Key(KeyEvent {
            code,
            modifiers,
            kind: KeyEventKind::Press,
            ..
        }) = event::read()?
        else {
            return Ok(false);
        };
        match code {
            KeyCode::Char('c') if modifiers.contains(KeyModifiers::CONTROL) => {
                self.case.control.stop(Stop::Interrupt)
            }
            KeyCode::Char('q') | KeyCode::Esc => self.has_quit = true,
            KeyCode::Char(' ' | 'p') => self.is_paused ^= true,
            KeyCode::Char('+' | '=') | KeyCode::Up => self.speed = (2 * self.speed).min(4096),
            KeyCode::Char('-') | KeyCode::Down => self.speed = self.speed.div_ceil(2),
            KeyCode::Char('n' | 's') | KeyCode::Right => {
                self.is_paused = true;
                return Ok(true);
            }
            _ => {}
        }
        Ok(false)
    }

    pub fn show(&mut self, event: &TraceEvent) -> Result<ControlFlow<()>, Failure> {
        self.steps += 1;
        self.picture = format!("{}\n\n{}", shown(&event.board()?), event.text());
        let since = Instant::now();
        let mut drawn = String::new();
        while !self.has_quit {
            let state = format!(
                "step {}, depth {}, {}",
                self.steps,
                event.depth(),
                if self.is_paused {
                    "paused".into()
                } else {
                    format!("{} a second", self.speed)
                }
            );
            if state != drawn {
                self.draw(&state)?;
                drawn = state;
            }
            let left = if self.is_paused {
                TUNING.key_poll
            } else {
                (Duration::from_secs(1) / self.speed).saturating_sub(since.elapsed())
            };
            if self.listen(left)? || left.is_zero() && !self.is_paused && !self.has_quit {
                return Ok(ControlFlow::Continue(()));
            }
        }
        Ok(ControlFlow::Break(()))
    }

    /// Leaves the last step up until the viewer quits.
    pub fn finish(mut self, summary: &str) -> Result<(), Failure> {
        self.draw(&format!("done: {summary}"))?;
        while !self.has_quit {
            self.listen(TUNING.key_poll)?;
        }
        Ok(())
    }
}
