//! Z3's own interpreter of SMT-LIB: text in, text out.

use super::ffi::{self, Z3};
use super::turns;
use super::watchdog::Watchdog;
use crate::Fault;
use crate::prover::Budget;

/// A Z3 context that runs a script's commands. After a fault its state is lost, so it must be replaced.
pub(crate) struct Interpreter {
    z3: Z3,
    watchdog: Watchdog,
    /// The options that the script has set and Z3 keeps for the whole process. They hold only while a command runs.
    parameters: Vec<(String, String)>,
}

impl Interpreter {
    pub fn new(budget: &Budget) -> Result<Interpreter, Fault> {
        static LEAVE_CTRL_C: std::sync::Once = std::sync::Once::new();
        let _turn = turns::shared(budget)?;
        // Making a context turns off warnings, such as the one that an older Z3 gives for this parameter.
        let z3 = Z3::new()?;
        LEAVE_CTRL_C.call_once(|| _ = ffi::parameter("ctrl_c").inspect(|_| ffi::set_parameter("ctrl_c", "false")));
        Ok(Interpreter { z3, watchdog: Watchdog::default(), parameters: Vec::new() })
    }

    /// Z3's reply to a command, which may be an error message.
    pub fn run(&mut self, command: &str, budget: &Budget) -> Result<String, Fault> {
        self.run_restoring(command, None, budget)
    }

    /// Runs a `set-option` command, whose keyword and value are given beside it.
    pub fn set_option(&mut self, command: &str, keyword: &str, value: &str, budget: &Budget) -> Result<String, Fault> {
        let name = if keyword == ":verbosity" { "verbose" } else { keyword.trim_start_matches(':') };
        let changed = ffi::parameter(name).map(|_| name);
        let reply = self.run_restoring(command, changed, budget)?;
        if changed.is_some() && !reply.starts_with("(error") {
            self.parameters.retain(|parameter| parameter.0 != name);
            self.parameters.push((name.into(), value.into()));
        }
        Ok(reply)
    }

    /// Runs a command under the script's options, and then restores Z3's process-wide values. `changed` names an option
    /// that the command itself sets, which must be restored too.
    fn run_restoring(&self, command: &str, changed: Option<&str>, budget: &Budget) -> Result<String, Fault> {
        let names: Vec<&str> = self.parameters.iter().map(|parameter| parameter.0.as_str()).chain(changed).collect();
        let _turn = match names.is_empty() {
            true => (Some(turns::shared(budget)?), None),
            false => (None, Some(turns::alone(budget)?)),
        };
        let before: Vec<_> = names.into_iter().filter_map(|name| Some((name, ffi::parameter(name)?))).collect();
        self.parameters.iter().for_each(|(name, value)| ffi::set_parameter(name, value));
        let reply = self.watchdog.watch(&self.z3, budget, || self.z3.run_script(command));
        before.iter().for_each(|(name, value)| ffi::set_parameter(name, value));
        reply.inspect(|reply| self.pass_on_ctrl_c(reply))
    }

    /// During a check, older versions of Z3 take Ctrl-C for themselves. It belongs to the program.
    fn pass_on_ctrl_c(&self, reply: &str) {
        if reply.starts_with("unknown") && self.z3.run_script("(get-info :reason-unknown)").contains("keyboard") {
            // SAFETY: it takes no pointer.
            #[cfg(unix)]
            unsafe {
                libc::raise(libc::SIGINT)
            };
        }
    }
}
