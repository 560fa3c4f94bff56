//! The processes that share a simulation: this one alone, or the ranks of an MPI job.

#[cfg(feature = "mpi")]
use mpi::traits::{Communicator, CommunicatorCollectives};

use cellcode_golden::Error;

/// What launchers tell a process of the size of its job.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

/// This process's place among them.
pub struct Team {
    /// From 0, which is the one that reports.
    pub rank: usize,
    /// How many there are.
    pub size: usize,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

impl Team {
    /// This process by itself.
    pub fn alone() -> Self {
        Self {
            rank: 0,
            size: 1,
            #[cfg(feature = "mpi")]
            universe: None,
        }
    }

    /// Joins the MPI job that started this process, if one did.
    #[cfg(feature = "mpi")]
    pub fn join() -> Result<Self, Error> {
        if !SIZE_VARIABLES.iter().chain(&["PMIX_RANK"]).any(|name| std::env::var_os(name).is_some()) {
            return Ok(Self::alone());
        }
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Error::new("MPI cannot be started"))?;
        Ok(Self {
            rank: universe.world().rank() as usize,
            size: universe.world().size() as usize,
            universe: Some(universe),
        })
    }

    /// Refuses to be one of several ranks, which would each do the same work.
    #[cfg(not(feature = "mpi"))]
    pub fn join() -> Result<Self, Error> {
        if SIZE_VARIABLES.iter().any(|name| std::env::var(name).is_ok_and(|size| size != "1")) {
            return Err(
                Error::new("this cellcode was built without MPI").with_help("install it with --features mpi")
            );
        }
        Ok(Self::alone())
    }

    /// Everyone's numbers, by rank. Each must bring as many.
    pub fn share(&self, own: Vec<u64>) -> Vec<Vec<u64>> {
        #[cfg(feature = "mpi")]
        if let Some(universe) = &self.universe {
            let mut all = vec![0; own.len() * self.size];
            universe.world().all_gather_into(&own[..], &mut all[..]);
            return all.chunks(own.len()).map(<[u64]>::to_vec).collect();
        }
        vec![own]
    }

    /// Ends every rank after an error, since the others would wait for this one.
    pub fn abandon(&self, _status: i32) {
        #[cfg(feature = "mpi")]
        if let Some(universe) = self.universe.as_ref().filter(|_| self.size > 1) {
            universe.world().abort(_status);
        }
    }
}
